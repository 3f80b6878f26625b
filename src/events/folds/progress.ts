import { type Grid, NO_CELL } from '../../domain/grid.js';
import { PathLengths } from '../../domain/path-lengths.js';
import { cellOfAgent, type State } from '../state.js';

const UNKNOWN = -1;
/** After a change of task, progress counts only from this many steps on, or endless swapping would pass for it. */
const SETTLING_STEPS = 40;

/**
 * When each agent last came nearer its goal than ever before, so that shuffling to and fro counts for nothing. `look`
 * goes by the Manhattan distance, which is free. `confirm` searches for the true one, to clear an agent on a detour.
 */
export class Progress {
  readonly madeAt: Int32Array;
  readonly errandBeganAt: Int32Array;
  /** The step on which each agent last finished an errand. */
  readonly arrivedAt: Int32Array;
  private readonly countsFrom: Int32Array;
  private readonly hasDropped: Uint8Array;
  private readonly goalX: Int32Array;
  private readonly goalY: Int32Array;
  private readonly leastManhattan: Int32Array;
  /** Where the agent last made progress. */
  readonly marks: Int32Array;
  private readonly leastDistance: Float64Array;
  private lengths: PathLengths | null = null;

  constructor(
    private readonly grid: Grid,
    initial: State,
  ) {
    const column = (): Int32Array => new Int32Array(initial.x.length);
    [this.madeAt, this.errandBeganAt, this.arrivedAt, this.countsFrom] = [column(), column(), column(), column()];
    [this.goalX, this.goalY, this.leastManhattan, this.marks] = [column(), column(), column(), column()];
    this.hasDropped = new Uint8Array(initial.x.length);
    this.leastDistance = new Float64Array(initial.x.length);
    for (let agent = 0; agent < initial.x.length; agent++) this.restart(agent, initial);
  }

  /** The agent has finished an errand, and may have another. */
  restart(agent: number, state: State): void {
    this.arrivedAt[agent] = state.step;
    this.begin(agent, state.step);
    this.aim(agent, state);
  }

  drop(agent: number): void {
    this.hasDropped[agent] = 1;
  }

  assign(agent: number, state: State): void {
    if (this.hasDropped[agent] === 0) this.begin(agent, state.step - 1);
    else this.countsFrom[agent] = state.step + SETTLING_STEPS;
    this.aim(agent, state);
  }

  look(state: State): void {
    const { goalX, goalY, leastManhattan } = this;
    const { x, y, goals } = state;
    for (let agent = 0; agent < x.length; agent++) {
      if (goals[agent] === NO_CELL) {
        this.begin(agent, state.step);
        continue;
      }
      const distance = Math.abs(x[agent] - goalX[agent]) + Math.abs(y[agent] - goalY[agent]);
      if (distance >= leastManhattan[agent]) continue;
      leastManhattan[agent] = distance;
      this.mark(agent, state, UNKNOWN);
    }
  }

  /** Whether the agent is truly nearer its goal than where it last made progress, which then counts as progress. */
  confirm(agent: number, state: State): boolean {
    const cell = cellOfAgent(this.grid, state, agent);
    const least = this.tripLength(agent);
    const distance = cell === this.marks[agent] ? least : this.distanceFrom(cell, agent);
    if (distance < least) this.mark(agent, state, distance);
    return this.madeAt[agent] === state.step;
  }

  /** The true distance to the goal from where the agent last made progress; Infinity if there is no way. */
  tripLength(agent: number): number {
    if (this.leastDistance[agent] === UNKNOWN) this.leastDistance[agent] = this.distanceFrom(this.marks[agent], agent);
    return this.leastDistance[agent];
  }

  /** Known only once `tripLength` has been asked. */
  isWalledOff(agent: number): boolean {
    return this.leastDistance[agent] === Number.POSITIVE_INFINITY;
  }

  private begin(agent: number, step: number): void {
    this.madeAt[agent] = step;
    this.errandBeganAt[agent] = step;
    this.countsFrom[agent] = step;
    this.hasDropped[agent] = 0;
  }

  private aim(agent: number, state: State): void {
    const goal = state.goals[agent];
    const y = Math.floor(goal / this.grid.width);
    const x = goal - y * this.grid.width;
    this.goalX[agent] = x;
    this.goalY[agent] = y;
    this.leastManhattan[agent] = Math.abs(state.x[agent] - x) + Math.abs(state.y[agent] - y);
    this.marks[agent] = cellOfAgent(this.grid, state, agent);
    this.leastDistance[agent] = UNKNOWN;
  }

  private mark(agent: number, state: State, distance: number): void {
    if (state.step >= this.countsFrom[agent]) this.madeAt[agent] = state.step;
    this.marks[agent] = cellOfAgent(this.grid, state, agent);
    this.leastDistance[agent] = distance;
  }

  private distanceFrom(cell: number, agent: number): number {
    this.lengths ??= new PathLengths(this.grid);
    return this.lengths.through(cell, [this.goalY[agent] * this.grid.width + this.goalX[agent]]);
  }
}
