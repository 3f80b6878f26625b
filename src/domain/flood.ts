import { freeNeighbour, type Grid, NO_CELL } from './grid.js';

/** Plain breadth-first search over a grid, reusable without allocation. */
export class Flood {
  private readonly queue: Int32Array;
  private readonly distances: Int32Array;

  constructor(private readonly grid: Grid) {
    this.queue = new Int32Array(grid.blocked.length);
    this.distances = new Int32Array(grid.blocked.length).fill(-1);
  }

  /** Visits the cells reachable from `start`, nearest first, until `visit` returns true. */
  from(start: number, visit: (cell: number, distance: number) => boolean): void {
    const { grid, queue, distances } = this;
    let count = 0;
    queue[count++] = start;
    distances[start] = 0;
    for (let i = 0; i < count; i++) {
      const cell = queue[i];
      if (visit(cell, distances[cell])) break;
      for (let direction = 0; direction < 4; direction++) {
        const next = freeNeighbour(grid, cell, direction);
        if (next === NO_CELL || distances[next] >= 0) continue;
        distances[next] = distances[cell] + 1;
        queue[count++] = next;
      }
    }
    for (let i = 0; i < count; i++) distances[queue[i]] = -1;
  }
}

/** Labels each free cell with its connected region, from 0 in the order of their first cells; obstacles get -1. */
export function regionsOf({ width, blocked }: Grid): Int32Array {
  // Union-find, row by row, which needs no other array. A cell first holds an earlier one of its region, or itself.
  const regions = new Int32Array(blocked.length);
  const firstOf = (from: number): number => {
    let cell = from;
    while (regions[cell] !== cell) cell = regions[cell] = regions[regions[cell]];
    return cell;
  };
  for (let cell = 0; cell < blocked.length; cell++) {
    if (blocked[cell] !== 0) continue;
    const left = cell % width > 0 && blocked[cell - 1] === 0 ? firstOf(cell - 1) : cell;
    const above = cell >= width && blocked[cell - width] === 0 ? firstOf(cell - width) : cell;
    regions[cell] = regions[left] = regions[above] = Math.min(left, above);
  }
  for (let cell = 0, count = 0; cell < blocked.length; cell++) {
    if (blocked[cell] !== 0) regions[cell] = -1;
    else regions[cell] = regions[cell] === cell ? count++ : regions[regions[cell]];
  }
  return regions;
}
