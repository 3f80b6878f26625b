import { Action, type Poses } from '../../domain/actions.js';
import { cellAt, DIRECTION_X, DIRECTION_Y, type Grid, NO_CELL, type Point } from '../../domain/grid.js';
import type { Ticks } from '../../domain/solution-terms.js';
import type { Violation } from '../../domain/violations.js';
import { faultOf } from './solution.js';

const NOBODY = -1;
/** Squares that only touch must not overlap through the rounding of their size. */
const ROUNDING = 1e-4;
/** More than two robots can close the gap between them in one tick. */
const MOST_CLOSING = 3;

/**
 * The 2026 competition's robots: squares that slide between cells, and may touch but never overlap. A position is the
 * top left corner, counted in the distance of one tick, so that all positions are whole numbers.
 */
export class SlidingFleet {
  /** Only each robot's first, since all that follows is its consequence. */
  readonly faults: Violation[] = [];
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly headings: Uint8Array;
  /** The action that each has begun, and the ticks spent on it. */
  private readonly begun: Uint8Array;
  private readonly counters: Int32Array;
  /** How each slides during the current tick. */
  private readonly dx: Int8Array;
  private readonly dy: Int8Array;
  private readonly faulted: Uint8Array;
  /** For each cell, a linked list of the robots whose corner is in it. */
  private readonly firstIn: Int32Array;
  private readonly next: Int32Array;
  private readonly listedCells: number[] = [];
  private readonly side: number;

  constructor(
    private readonly grid: Grid,
    private readonly ticks: Ticks,
    start: Poses,
  ) {
    const agents = start.x.length;
    this.x = Float64Array.from(start.x, (x) => x * ticks.perAction);
    this.y = Float64Array.from(start.y, (y) => y * ticks.perAction);
    this.headings = Uint8Array.from(start.headings ?? []);
    this.begun = new Uint8Array(agents);
    this.counters = new Int32Array(agents);
    this.dx = new Int8Array(agents);
    this.dy = new Int8Array(agents);
    this.faulted = new Uint8Array(agents);
    this.firstIn = new Int32Array(grid.blocked.length).fill(NOBODY);
    this.next = new Int32Array(agents);
    this.side = ticks.agentSize * ticks.perAction - ROUNDING;
    this.listByCell();
  }

  /** Runs one tick of `letters`, and gives the actions that end on it. A wait pauses one, and any other continues it. */
  tick(step: number, letters: Uint8Array): Uint8Array {
    const { begun, counters, headings, dx, dy } = this;
    const ended = new Uint8Array(letters.length);
    for (let agent = 0; agent < letters.length; agent++) {
      dx[agent] = 0;
      dy[agent] = 0;
      if (letters[agent] === Action.wait) continue;
      if (counters[agent] === 0) begun[agent] = letters[agent];
      if (begun[agent] === Action.forward) {
        dx[agent] = DIRECTION_X[headings[agent]];
        dy[agent] = DIRECTION_Y[headings[agent]];
      }
      if (++counters[agent] < this.ticks.perAction) continue;
      counters[agent] = 0;
      ended[agent] = begun[agent];
      if (begun[agent] !== Action.forward)
        headings[agent] = (headings[agent] + (begun[agent] === Action.clockwise ? 1 : 3)) & 3;
    }
    this.check(step);
    for (let agent = 0; agent < letters.length; agent++) {
      this.x[agent] += dx[agent];
      this.y[agent] += dy[agent];
    }
    this.listByCell();
    return ended;
  }

  /** Whether anything is near enough to have stood in the way of a robot's next move. */
  couldBeBlocked(agent: number): boolean {
    const [x, y, heading] = [this.x[agent], this.y[agent], this.headings[agent]];
    const ahead = cellAt(this.grid, this.cellOf(x) + DIRECTION_X[heading], this.cellOf(y) + DIRECTION_Y[heading]);
    if (this.ticks.agentSize > 1 || (this.counters[agent] === 0 && this.grid.blocked[ahead] !== 0)) return true;
    const isNear = (other: number): boolean =>
      Math.max(Math.abs(this.x[other] - x), Math.abs(this.y[other] - y)) < this.side + MOST_CLOSING;
    return this.findNeighbour(agent, isNear) !== NOBODY;
  }

  private listByCell(): void {
    const { firstIn, next, listedCells } = this;
    for (const cell of listedCells.splice(0)) firstIn[cell] = NOBODY;
    for (let agent = 0; agent < next.length; agent++) {
      const cell = cellAt(this.grid, this.cellOf(this.x[agent]), this.cellOf(this.y[agent]));
      if (this.faulted[agent] === 1 || cell === NO_CELL) continue;
      next[agent] = firstIn[cell];
      firstIn[cell] = agent;
      listedCells.push(cell);
    }
  }

  private check(step: number): void {
    const { faulted, dx, dy } = this;
    for (let agent = 0; agent < faulted.length; agent++) {
      // After the first tick, only a robot that slides can begin an overlap.
      if (faulted[agent] === 1 || (step > 1 && dx[agent] === 0 && dy[agent] === 0)) continue;
      this.checkGround(step, agent);
      const other = faulted[agent] === 0 ? this.findNeighbour(agent, (near) => this.overlap(agent, near)) : NOBODY;
      if (other !== NOBODY) this.reportOverlap(step, Math.min(agent, other), Math.max(agent, other));
    }
  }

  private checkGround(step: number, agent: number): void {
    const [x, y, dx, dy] = [this.x[agent], this.y[agent], this.dx[agent], this.dy[agent]];
    const [right, bottom] = [
      this.cellOf(x + Math.max(0, dx) + this.side),
      this.cellOf(y + Math.max(0, dy) + this.side),
    ];
    for (let row = this.cellOf(y + Math.min(0, dy)); row <= bottom; row++) {
      for (let column = this.cellOf(x + Math.min(0, dx)); column <= right; column++) {
        const cell = cellAt(this.grid, column, row);
        if (this.grid.blocked[cell] === 0) continue;
        const place: Point = [column, row];
        const what = `slides ${cell === NO_CELL ? 'off the map' : 'into the obstacle'} at (${place})`;
        this.faults.push(faultOf(cell === NO_CELL ? 'off-map' : 'obstacle', step, agent, place, what));
        this.faulted[agent] = 1;
        return;
      }
    }
  }

  private findNeighbour(agent: number, holds: (other: number) => boolean): number {
    const { grid, firstIn, next, faulted } = this;
    const reach = this.side + MOST_CLOSING;
    const [x, y] = [this.x[agent], this.y[agent]];
    const [left, right] = [Math.max(0, this.cellOf(x - reach)), Math.min(grid.width - 1, this.cellOf(x + reach))];
    const bottom = Math.min(grid.height - 1, this.cellOf(y + reach));
    for (let row = Math.max(0, this.cellOf(y - reach)); row <= bottom; row++) {
      for (let cell = row * grid.width + left; cell <= row * grid.width + right; cell++) {
        for (let other = firstIn[cell]; other !== NOBODY; other = next[other]) {
          if (other !== agent && faulted[other] === 0 && holds(other)) return other;
        }
      }
    }
    return NOBODY;
  }

  /** Whether there is a moment in the tick at which the squares overlap on both axes. */
  private overlap(a: number, b: number): boolean {
    let [from, to] = [0, 1];
    for (let axis = 0; axis < 2; axis++) {
      const gap = axis === 0 ? this.x[a] - this.x[b] : this.y[a] - this.y[b];
      const speed = axis === 0 ? this.dx[a] - this.dx[b] : this.dy[a] - this.dy[b];
      if (speed === 0) {
        if (Math.abs(gap) >= this.side) return false;
        continue;
      }
      const [nearest, half] = [-gap / speed, this.side / Math.abs(speed)];
      from = Math.max(from, nearest - half);
      to = Math.min(to, nearest + half);
    }
    return from < to;
  }

  private reportOverlap(step: number, a: number, b: number): void {
    const { dx, dy } = this;
    const placeOf = (agent: number): Point => [
      Math.round(this.x[agent] / this.ticks.perAction),
      Math.round(this.y[agent] / this.ticks.perAction),
    ];
    const kind = dx[a] * dx[b] + dy[a] * dy[b] < 0 ? 'swap' : 'vertex';
    const message = `agents ${a} and ${b} overlap, near (${placeOf(a)}) and (${placeOf(b)})`;
    this.faults.push({ kind, step, agents: [a, b], cell: placeOf(a), message });
    this.faulted[a] = 1;
    this.faulted[b] = 1;
  }

  private cellOf(position: number): number {
    return Math.floor(position / this.ticks.perAction);
  }
}
