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

/** Labels each free cell with its connected region, from 0; obstacles get -1. */
export function regionsOf(grid: Grid): Int32Array {
  const regions = new Int32Array(grid.blocked.length).fill(-1);
  const flood = new Flood(grid);
  let region = 0;
  const label = (cell: number): boolean => {
    regions[cell] = region;
    return false;
  };
  for (let cell = 0; cell < regions.length; cell++) {
    if (grid.blocked[cell] !== 0 || regions[cell] >= 0) continue;
    flood.from(cell, label);
    region++;
  }
  return regions;
}
