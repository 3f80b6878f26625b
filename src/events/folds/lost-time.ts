import { Action, type JointMove, type Poses } from '../../domain/actions.js';
import type { Column } from '../../domain/columns.js';
import { cellAt, freeNeighbour, NO_CELL } from '../../domain/grid.js';
import { type Holds, isHeld } from '../../domain/holds.js';
import type { SimulationEvent } from '../events.js';
import type { Floor } from './floor.js';

/** The part of a state that says where everyone is and is going. It is plain enough to be copied to a worker. */
export interface Whereabouts extends Poses {
  readonly step: number;
  readonly goals: Column;
  readonly holds: Holds | null;
}

export interface PlainFrame {
  readonly events: readonly SimulationEvent[];
  readonly state: Whereabouts;
}

/** Hears of lost steps, and of the cell on which the agent began that step. Each agent's come in order. */
export type Charge = (agent: number, step: number, cell: number, lost: number) => void;

/** Steps are settled at least this often. One bit for each fits in a word. */
export const SETTLE_STEPS = 32;

const UNKNOWN = -1;

/**
 * The measure of lost time. An agent with a goal loses a step when it stands still, and two when it moves away from the
 * goal: that one and the one back. So what it loses on an errand is what the errand took beyond its shortest path.
 * A turn loses nothing if the agent needs it to face a nearer cell, and otherwise counts in the same way.
 * A step in which the agent is itself held is not lost, since no planner could have used it.
 *
 * Steps are settled in batches, since a stretch that gained a cell with each move takes one look-up of a distance.
 * Within a batch, times count from 0, and bit t of a mask is the step from time t to t + 1.
 */
export class LostTime {
  private poses: Poses[];
  private batchStart: number;
  private readonly goals: Int32Array;
  /** The time up to which each agent is settled, and its distance to its goal then. */
  private readonly settledAt: Int32Array;
  private readonly distances: Int32Array;
  /** For each agent, the steps in which it stayed on its cell. */
  private readonly stays: Int32Array;
  /** Those of them in which it was held or in an action of several steps, and how many more that may take. */
  private readonly excused: Int32Array;
  private readonly excusesLeft: Int32Array;
  /** The steps in which the agent that is being settled moved away from its goal. */
  private retreats = 0;

  constructor(
    private readonly floor: Floor,
    initial: Whereabouts,
    private readonly charge: Charge,
  ) {
    this.poses = [posesOf(initial)];
    this.batchStart = initial.step;
    this.goals = Int32Array.from(initial.goals);
    this.settledAt = new Int32Array(initial.x.length);
    this.distances = new Int32Array(initial.x.length).fill(UNKNOWN);
    this.stays = new Int32Array(initial.x.length);
    this.excused = new Int32Array(initial.x.length);
    this.excusesLeft = new Int32Array(initial.x.length).fill(floor.stepsPerAction - 1);
  }

  observe({ events, state }: PlainFrame): void {
    const time = this.poses.push(posesOf(state)) - 1;
    for (let agent = 0; state.holds !== null && agent < state.x.length; agent++) {
      if (isHeld(state.holds, agent, state.step)) this.excused[agent] |= 1 << (time - 1);
    }
    for (let i = 0; i < events.length; i++) {
      const event = events[i];
      const { type } = event;
      if (type === 'task-assigned') this.aim(event.agent, time - 1, event.errands[0]);
      else if (type === 'task-dropped') this.aim(event.agent, time - 1, NO_CELL);
      else if (type === 'moves') this.noteMoves(event, state.headings !== null, time);
      else if (type === 'moves-rejected') this.stays.set(this.stays.map((stays) => stays | (1 << (time - 1))));
      else if (type === 'task-finished' || type === 'errand-finished') {
        this.aim(event.agent, time, state.goals[event.agent]);
      }
    }
    if (time === SETTLE_STEPS) this.settle();
  }

  /** Charges whatever has been lost up to the latest step. */
  settle(): void {
    const time = this.poses.length - 1;
    for (let agent = 0; agent < this.goals.length; agent++) this.settleAgent(agent, time);
    this.poses = this.poses.slice(time);
    this.batchStart += time;
    this.settledAt.fill(0);
    this.stays.fill(0);
    this.excused.fill(0);
  }

  private noteMoves({ actions, jumps }: JointMove, hasHeadings: boolean, time: number): void {
    for (const action of hasHeadings ? [Action.wait, Action.clockwise, Action.counterClockwise] : [Action.wait]) {
      for (let agent = actions.indexOf(action); agent >= 0; agent = actions.indexOf(action, agent + 1)) {
        this.stays[agent] |= 1 << (time - 1);
      }
    }
    for (let agent = 0; this.floor.stepsPerAction > 1 && agent < actions.length; agent++) {
      if (actions[agent] !== Action.wait) this.excusesLeft[agent] = this.floor.stepsPerAction - 1;
      else if (this.excusesLeft[agent]-- > 0) this.excused[agent] |= 1 << (time - 1);
    }
    // Only an invalid solution jumps, which is neither progress nor loss.
    for (let i = 0; i < jumps.length; i += 3) {
      this.aim(jumps[i], time - 1, this.goals[jumps[i]]);
      this.settledAt[jumps[i]] = time;
    }
  }

  private aim(agent: number, time: number, goal: number): void {
    this.settleAgent(agent, time);
    this.goals[agent] = goal;
    this.distances[agent] = UNKNOWN;
  }

  private settleAgent(agent: number, to: number): void {
    const from = this.settledAt[agent];
    const goal = this.goals[agent];
    if (to <= from) return;
    this.settledAt[agent] = to;
    if (goal === NO_CELL) return;
    const before = this.distances[agent];
    const stays = this.stays[agent] & stepsBetween(from, to);
    const after = this.distanceAt(agent, to, bitCount(stays) > SETTLE_STEPS / 4);
    this.distances[agent] = after;
    // An agent with no way to its goal has no time to lose.
    if (after === UNKNOWN || before - after === to - from) return;
    this.retreats = 0;
    this.findRetreats(agent, from, to, before, after);
    for (let losses = (stays & ~this.excused[agent]) | this.retreats; losses !== 0; losses &= losses - 1) {
      const time = 31 - Math.clz32(losses & -losses);
      const cell = this.cellAt(agent, time);
      const lost = stays & (1 << time) ? this.lossInPlace(agent, time, cell) : 2 * this.floor.stepsPerAction;
      if (lost > 0 && cell !== NO_CELL) this.charge(agent, this.batchStart + time + 1, cell, lost);
    }
  }

  /** Every move changes the distance by one, so it halves the stretch until the ends tell all. Gives `before`. */
  private findRetreats(agent: number, from: number, to: number, before: number, after: number): number {
    const moves = stepsBetween(from, to) & ~this.stays[agent];
    const count = bitCount(moves);
    if (count === 0 || before - after === count) return after + count;
    const isDirect = after === this.manhattanAt(agent, to);
    // No path is shorter than the Manhattan distance, so on open floors this spares most look-ups.
    if (isDirect && this.manhattanAt(agent, from) === after + count) return after + count;
    const start = before === UNKNOWN && (count === 1 || !isDirect) ? this.distanceAt(agent, from, !isDirect) : before;
    if (start !== UNKNOWN && after - start === count) this.retreats |= moves;
    else if (count > 1 && start - after !== count) {
      const middle = (from + to) >> 1;
      return this.findRetreats(agent, from, middle, start, this.findRetreats(agent, middle, to, UNKNOWN, after));
    }
    return start;
  }

  private lossInPlace(agent: number, time: number, cell: number): number {
    const goal = this.goals[agent];
    // An errand on the agent's own cell still takes a step.
    if (cell === goal) return 0;
    const facing = this.poses[time].headings;
    const turned = this.poses[time + 1].headings;
    if (facing === null || turned === null || facing[agent] === turned[agent]) return 1;
    const ways = nearerDirections(this.floor, cell, goal);
    return (1 + turnsToFace(ways, turned[agent]) - turnsToFace(ways, facing[agent])) * this.floor.stepsPerAction;
  }

  private distanceAt(agent: number, time: number, mayRecur: boolean): number {
    const cell = this.cellAt(agent, time);
    const goal = this.goals[agent];
    const distance = mayRecur ? this.floor.distances.recall(cell, goal) : this.floor.distances.between(cell, goal);
    return distance === Number.POSITIVE_INFINITY ? UNKNOWN : distance | 0;
  }

  private manhattanAt(agent: number, time: number): number {
    const { x, y } = this.poses[time];
    const goalY = (this.goals[agent] / this.floor.grid.width) | 0;
    return Math.abs(x[agent] - (this.goals[agent] - goalY * this.floor.grid.width)) + Math.abs(y[agent] - goalY);
  }

  private cellAt(agent: number, time: number): number {
    const { x, y } = this.poses[time];
    return cellAt(this.floor.grid, x[agent], y[agent]);
  }
}

/** Without the rest of a state, which may be large. */
function posesOf({ x, y, headings }: Poses): Poses {
  return { x, y, headings };
}

function stepsBetween(from: number, to: number): number {
  return (-1 >>> (32 - (to - from))) << from;
}

function bitCount(mask: number): number {
  const pairs = (mask - ((mask >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A bit for each direction in which the next cell is nearer the goal. */
function nearerDirections({ grid, distances }: Floor, cell: number, goal: number): number {
  const distance = distances.recall(cell, goal);
  let ways = 0;
  for (let direction = 0; direction < 4; direction++) {
    if (distances.recall(freeNeighbour(grid, cell, direction), goal) < distance) ways |= 1 << direction;
  }
  return ways;
}

function turnsToFace(ways: number, heading: number): number {
  if (ways & (1 << heading)) return 0;
  return ways & ~(1 << (heading ^ 2)) ? 1 : 2;
}
