import { regionsOf } from '../../domain/flood.js';
import { freeNeighbour, type Grid, NO_CELL } from '../../domain/grid.js';

/** True distances between pairs of cells. A flood for each of a large run's tasks would take minutes, so this is A*. */
export class PathLengths {
  private readonly regions: Int32Array;
  private readonly exits: Uint8Array;
  /** The number of the search that last expanded each cell. */
  private readonly expanded: Int32Array;
  private search = 0;

  constructor(private readonly grid: Grid) {
    this.regions = regionsOf(grid);
    this.expanded = new Int32Array(grid.blocked.length);
    this.exits = new Uint8Array(grid.blocked.length).map((_, cell) =>
      [0, 1, 2, 3].reduce((bits, side) => bits | (+(freeNeighbour(grid, cell, side) !== NO_CELL) << side), 0),
    );
  }

  /** The fewest steps in which an agent alone on the map does these errands; Infinity if it cannot. */
  through(start: number, errands: readonly number[]): number {
    // An errand on the agent's own cell still takes a step.
    return errands.reduce((sum, errand, i) => sum + Math.max(1, this.between(errands[i - 1] ?? start, errand)), 0);
  }

  private between(start: number, goal: number): number {
    const { regions, exits, expanded } = this;
    if (!(regions[start] >= 0 && regions[start] === regions[goal])) return Number.POSITIVE_INFINITY;
    const { width } = this.grid;
    const search = ++this.search;
    const [goalX, goalY] = [goal % width, Math.floor(goal / width)];
    let length = Math.abs((start % width) - goalX) + Math.abs(Math.floor(start / width) - goalY);
    // A move towards the goal keeps the estimated length and any other adds two, so two stacks are the whole queue.
    for (let open = [start]; ; length += 2) {
      const later: number[] = [];
      for (let cell = open.pop(); cell !== undefined; cell = open.pop()) {
        if (cell === goal) return length;
        if (expanded[cell] === search) continue;
        expanded[cell] = search;
        const y = (cell / width) | 0;
        const x = cell - y * width;
        if (exits[cell] & 1) (x < goalX ? open : later).push(cell + 1);
        if (exits[cell] & 2) (y < goalY ? open : later).push(cell + width);
        if (exits[cell] & 4) (x > goalX ? open : later).push(cell - 1);
        if (exits[cell] & 8) (y > goalY ? open : later).push(cell - width);
      }
      open = later;
    }
  }
}
