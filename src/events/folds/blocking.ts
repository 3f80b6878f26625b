import type { Poses } from '../../domain/actions.js';
import { neighboursOf } from '../../domain/exits.js';
import { cellAt, freeNeighbour, type Grid, NO_CELL } from '../../domain/grid.js';
import { type Holds, isHeld } from '../../domain/holds.js';
import type { Distances, Floor } from './floor.js';
import type { PlainFrame, Whereabouts } from './lost-time.js';

export const NOBODY = -1;
const UNKNOWN = -2;

/**
 * How a chain ends. `cycle`: its last agent waits for an earlier one. Otherwise the last is its head, which is `moving`
 * nearer its goal, has a `free` way that it does not take, is `idle` without a goal, is `walled-off` from its goal,
 * or is `held` by a delay or a breakdown.
 */
export type ChainEnd = 'cycle' | 'moving' | 'free' | 'idle' | 'walled-off' | 'held';

export interface Chain {
  /** Each is held up by the next. */
  readonly agents: readonly number[];
  readonly end: ChainEnd;
  /** The agents of the cycle, which are the last of `agents`. Empty if there is a head. */
  readonly cycle: readonly number[];
}

/** Who is in whose way in one step: an agent is held up when others have every cell that is nearer its goal. */
export class Blocking {
  private readonly grid: Grid;
  private readonly distances: Distances;
  private readonly goals: Int32Array;
  private readonly cellsBefore: Int32Array;
  private readonly cellsAfter: Int32Array;
  /** By cell. */
  private readonly holdersBefore: Int32Array;
  private readonly holdersAfter: Int32Array;
  private readonly blockers: Int32Array;
  private holds: Holds | null = null;
  private step = 0;

  constructor({ grid, distances }: Floor, agents: number) {
    this.grid = grid;
    this.distances = distances;
    [this.goals, this.cellsBefore, this.cellsAfter, this.blockers] = [0, 0, 0, 0].map(() => new Int32Array(agents));
    [this.holdersBefore, this.holdersAfter] = [0, 0].map(() => new Int32Array(grid.blocked.length).fill(NOBODY));
  }

  /** Turns to the step that leads from `before` to the frame's state. */
  lookAt(before: Whereabouts, { events, state }: PlainFrame): this {
    this.goals.set(before.goals);
    this.holds = state.holds;
    this.step = state.step;
    for (const event of events) {
      if (event.type === 'task-assigned') this.goals[event.agent] = event.errands[0];
      else if (event.type === 'task-dropped') this.goals[event.agent] = NO_CELL;
    }
    this.place(before, this.cellsBefore, this.holdersBefore);
    this.place(state, this.cellsAfter, this.holdersAfter);
    this.blockers.fill(UNKNOWN);
    return this;
  }

  /** Where the agent began the step. */
  cellOf(agent: number): number {
    return this.cellsBefore[agent];
  }

  blockerOf(agent: number): number {
    if (this.blockers[agent] === UNKNOWN) this.blockers[agent] = this.findBlocker(agent);
    return this.blockers[agent];
  }

  /** Whether it could step aside: it is in no aisle, and some cell next to it is empty as the step begins. */
  hasRoom(agent: number): boolean {
    const around = neighboursOf(this.grid, this.cellsBefore[agent]);
    return around.length > 2 && around.some((next) => this.holdersBefore[next] === NOBODY);
  }

  chainFrom(first: number): Chain {
    const seen = new Set<number>();
    let next = first;
    for (; next !== NOBODY && !seen.has(next); next = this.blockerOf(next)) seen.add(next);
    const agents = [...seen];
    if (next !== NOBODY) return { agents, end: 'cycle', cycle: agents.slice(agents.indexOf(next)) };
    return { agents, end: this.stateOf(agents[agents.length - 1]), cycle: [] };
  }

  /** For each agent, how many of these agents' chains it is in. */
  chainsThrough(firsts: readonly number[]): Int32Array {
    const counts = new Int32Array(this.goals.length);
    const countedFor = new Int32Array(this.goals.length).fill(NOBODY);
    for (const first of firsts) {
      for (let agent = first; agent !== NOBODY && countedFor[agent] !== first; agent = this.blockerOf(agent)) {
        countedFor[agent] = first;
        counts[agent]++;
      }
    }
    return counts;
  }

  private stateOf(head: number): ChainEnd {
    if (isHeld(this.holds, head, this.step)) return 'held';
    if (this.goals[head] === NO_CELL) return 'idle';
    if (!Number.isFinite(this.distanceFrom(this.cellsBefore[head], head))) return 'walled-off';
    return this.advances(head) ? 'moving' : 'free';
  }

  private findBlocker(agent: number): number {
    const cell = this.cellsBefore[agent];
    const distance = this.distanceFrom(cell, agent);
    if (!Number.isFinite(distance) || isHeld(this.holds, agent, this.step)) return NOBODY;
    if (this.advances(agent, distance)) {
      // To follow someone is not to be held up, but to push someone back is one half of a stand-off.
      const ahead = this.holdersBefore[this.cellsAfter[agent]];
      return ahead === NOBODY || ahead === agent || this.advances(ahead) ? NOBODY : ahead;
    }
    let blocker = NOBODY;
    for (let direction = 0; direction < 4; direction++) {
      const next = freeNeighbour(this.grid, cell, direction);
      if (this.distanceFrom(next, agent) >= distance) continue;
      const holder = this.holdersBefore[next] === NOBODY ? this.holdersAfter[next] : this.holdersBefore[next];
      if (holder === NOBODY) return NOBODY;
      if (blocker === NOBODY) blocker = holder;
    }
    return blocker;
  }

  private advances(agent: number, distance = this.distanceFrom(this.cellsBefore[agent], agent)): boolean {
    const next = this.cellsAfter[agent];
    return next === this.cellsBefore[agent] ? distance === 0 : this.distanceFrom(next, agent) < distance;
  }

  private distanceFrom(cell: number, agent: number): number {
    return this.goals[agent] === NO_CELL ? Number.POSITIVE_INFINITY : this.distances.recall(cell, this.goals[agent]);
  }

  private place({ x, y }: Poses, cells: Int32Array, holders: Int32Array): void {
    for (let agent = 0; agent < cells.length; agent++) if (cells[agent] !== NO_CELL) holders[cells[agent]] = NOBODY;
    for (let agent = 0; agent < cells.length; agent++) {
      cells[agent] = cellAt(this.grid, x[agent], y[agent]);
      if (cells[agent] !== NO_CELL) holders[cells[agent]] = agent;
    }
  }
}

/** How the chain ends, as a sentence without its full stop. */
export function describeChainEnd({ agents, end, cycle }: Chain): string {
  const head = `agent ${agents.at(-1)}`;
  switch (end) {
    case 'cycle':
      return cycle.length === 2
        ? `agents ${cycle[0]} and ${cycle[1]} are in each other's way`
        : `${cycle.length} agents wait for each other in a ring, from ${head} back to agent ${cycle[0]}`;
    case 'moving':
      return `${head} gets nearer its goal`;
    case 'free':
      return `${head} has a free way, but does not take it in this step`;
    case 'idle':
      return `${head} has no task`;
    case 'held':
      return `${head} is delayed or broken down`;
    case 'walled-off':
      return `${head} has no way to its goal`;
  }
}
