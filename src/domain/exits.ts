import { freeNeighbour, type Grid, NO_CELL } from './grid.js';

/** How many free neighbours the cell has. */
export function exitCount(grid: Grid, cell: number): number {
  let exits = 0;
  for (let direction = 0; direction < 4; direction++) exits += +(freeNeighbour(grid, cell, direction) !== NO_CELL);
  return exits;
}

/** The free cells next to a cell: east, south, west, north. */
export function neighboursOf(grid: Grid, cell: number): number[] {
  return [0, 1, 2, 3].map((direction) => freeNeighbour(grid, cell, direction)).filter((next) => next !== NO_CELL);
}
