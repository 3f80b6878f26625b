import type { JointMove } from '../../domain/actions.js';
import { sameColumn } from '../../domain/columns.js';
import { neighboursOf } from '../../domain/exits.js';
import { regionsOf } from '../../domain/flood.js';
import { type Grid, NO_CELL, withObstacles } from '../../domain/grid.js';
import { type Holds, isBroken, isHeld } from '../../domain/holds.js';
import { asProposed, KnockOn } from '../../domain/knock-on.js';
import { PathLengths } from '../../domain/path-lengths.js';
import { heldIn, isJointMove } from '../events.js';
import { cellOfAgent, type Frame, type State } from '../state.js';

/** Why no planner could have avoided a stall. */
export interface StallCause {
  readonly cause: 'breakdown' | 'delay';
  /** The agents whose holds are to blame. Ascending. */
  readonly heldAgents: readonly number[];
}

/** A delay with this many steps to go is treated like a breakdown. */
const LONG_DELAY = 48;
const NO_REGION = -1;

/**
 * What holds mean for stalls. A short one only costs steps, which do not count against the planner. An agent under a
 * long one is an obstacle: the planner must go round it, unless it cuts the way.
 */
export class HoldUps {
  /** By agent, all the steps in which a short hold kept it, or one that it stood in line behind. */
  readonly excusedSteps: Int32Array;
  /** The holds of the obstacles alone, as of the last survey. */
  private readonly long: Holds & { readonly until: Int32Array };
  private obstacles: readonly number[] = [];
  private obstacleCells: readonly number[] = [];
  /** The floor with the obstacles in place, if there are any, and its regions and distances. */
  private obstructed: Grid | null = null;
  private regions: Int32Array | null = null;
  private lengths: PathLengths | null = null;
  private readonly wasHindered: Uint8Array;
  private readonly knockOn: KnockOn;

  constructor(
    private readonly grid: Grid,
    agents: number,
  ) {
    this.excusedSteps = new Int32Array(agents);
    this.long = { until: new Int32Array(agents), brokenUntil: [] };
    this.wasHindered = new Uint8Array(agents);
    this.knockOn = new KnockOn(grid);
  }

  observe(before: State, { events, state: { holds, step } }: Frame): void {
    const { excusedSteps, long } = this;
    for (let agent = 0; agent < excusedSteps.length; agent++) {
      if (isHeld(holds, agent, step) && !isHeld(long, agent, step)) excusedSteps[agent]++;
    }
    const held = heldIn(events);
    if (held === undefined) return;
    const proposal = (): JointMove => asProposed(events.find(isJointMove) as JointMove, held);
    const rammed = new Set(this.obstacles.length > 0 ? this.knockOn.apply(before, proposal(), long, step).stopped : []);
    for (const agent of held.stopped) if (!isHeld(holds, agent, step) && !rammed.has(agent)) excusedSteps[agent]++;
  }

  /** Brings the obstacles up to date. Gives the agents that were held by or behind one, and no longer are. */
  survey(state: State): number[] {
    const { holds, step } = state;
    const { long, wasHindered } = this;
    const agents = Array.from(wasHindered, (_, agent) => agent);
    this.obstacles = agents.filter(
      (agent) => isHeld(long, agent, step) || isBroken(holds, agent, step) || isHeld(holds, agent, step + LONG_DELAY),
    );
    for (const agent of this.obstacles) long.until[agent] = holds?.until[agent] ?? 0;
    const cells = this.obstacles.map((agent) => cellOfAgent(this.grid, state, agent));
    if (!sameColumn(cells, this.obstacleCells)) {
      this.obstructed = cells.length > 0 ? withObstacles(this.grid, cells) : null;
      this.regions = this.obstructed && regionsOf(this.obstructed);
      this.lengths = null;
      this.obstacleCells = cells;
    }
    const freed = agents.filter((agent) => wasHindered[agent] !== 0 && !this.isHindered(agent, state));
    for (const agent of agents) wasHindered[agent] = +this.isHindered(agent, state);
    return freed;
  }

  isObstacle(agent: number, { step }: State): boolean {
    return isHeld(this.long, agent, step);
  }

  /** The steps of the shortest way round the obstacles. 0 if there are none, or no way. */
  wayRound(start: number, goal: number): number {
    if (this.obstructed === null) return 0;
    this.lengths ??= new PathLengths(this.obstructed);
    const steps = this.lengths.between(start, goal);
    return Number.isFinite(steps) ? steps : 0;
  }

  /** For an agent that the map itself lets reach its goal. Null if it could get there now. */
  causeOfWait(agent: number, state: State): StallCause | null {
    if (this.isObstacle(agent, state)) return blame([agent], state);
    if (!this.isHindered(agent, state)) return null;
    const { obstacles, obstacleCells } = this;
    const goal = state.goals[agent];
    if (obstacleCells.includes(goal)) return blame([obstacles[obstacleCells.indexOf(goal)]], state);
    const isBeside = (place: number, cell: number): boolean =>
      neighboursOf(this.grid, obstacleCells[place]).some((next) => this.regionOf(next) === this.regionOf(cell));
    const near = obstacles.filter((_, place) => isBeside(place, cellOfAgent(this.grid, state, agent)));
    const between = obstacles.filter((obstacle, place) => near.includes(obstacle) && isBeside(place, goal));
    return near.length === 0 ? null : blame(between.length > 0 ? between : near, state);
  }

  /** For a fleet without tasks. Null if some agent could do one of the pool's. */
  causeOfIdleness(state: State): StallCause | null {
    if (this.regions === null) return null;
    const manned = new Set(Array.from(state.x, (_, agent) => this.regionOf(cellOfAgent(this.grid, state, agent))));
    manned.delete(NO_REGION);
    const isFeasible = state.pool.some(({ errands }) => {
      const region = this.regionOf(errands[0]);
      return manned.has(region) && errands.every((cell) => this.regionOf(cell) === region);
    });
    return isFeasible ? null : blame(this.obstacles, state);
  }

  private isHindered(agent: number, state: State): boolean {
    const goal = state.goals[agent];
    if (this.isObstacle(agent, state)) return true;
    return goal !== NO_CELL && this.regionOf(goal) !== this.regionOf(cellOfAgent(this.grid, state, agent));
  }

  private regionOf(cell: number): number {
    return this.regions?.[cell] ?? NO_REGION;
  }
}

function blame(heldAgents: readonly number[], { holds, step }: State): StallCause {
  return { cause: heldAgents.some((agent) => isBroken(holds, agent, step)) ? 'breakdown' : 'delay', heldAgents };
}
