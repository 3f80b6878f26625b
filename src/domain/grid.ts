import type { Column } from './columns.js';

/** A four-connected map. A cell is `y * width + x`, with x the column and y the row. */
export interface Grid {
  readonly width: number;
  readonly height: number;
  /** 1 for an obstacle, by cell. */
  readonly blocked: Column;
}

export type Point = readonly [x: number, y: number];

export const NO_CELL = -1;

/** Directions and headings are numbered clockwise. An edge is `cell * 4 + direction`. */
export const DIRECTION_NAMES = ['east', 'south', 'west', 'north'] as const;
export const DIRECTION_X: Column = Int8Array.of(1, 0, -1, 0);
export const DIRECTION_Y: Column = Int8Array.of(0, 1, 0, -1);

export function opposite(direction: number): number {
  return direction ^ 2;
}

/** The cell at (x, y), or `NO_CELL` off the map. */
export function cellAt(grid: Grid, x: number, y: number): number {
  return x >= 0 && x < grid.width && y >= 0 && y < grid.height ? y * grid.width + x : NO_CELL;
}

export function coordinatesOf(grid: Grid, cell: number): [x: number, y: number] {
  const y = Math.floor(cell / grid.width);
  return [cell - y * grid.width, y];
}

/** The free cell next to `cell` in a direction, or `NO_CELL`. */
export function freeNeighbour(grid: Grid, cell: number, direction: number): number {
  const x = cell % grid.width;
  const next = cellAt(grid, x + DIRECTION_X[direction], (cell - x) / grid.width + DIRECTION_Y[direction]);
  return next !== NO_CELL && grid.blocked[next] === 0 ? next : NO_CELL;
}

export function freeCells(grid: Grid): Int32Array {
  const cells = new Int32Array(grid.blocked.length);
  let count = 0;
  for (let cell = 0; cell < grid.blocked.length; cell++) if (grid.blocked[cell] === 0) cells[count++] = cell;
  return cells.slice(0, count);
}

export function manhattanTo(grid: Grid, cell: number, [toX, toY]: Point): number {
  const [x, y] = coordinatesOf(grid, cell);
  return Math.abs(x - toX) + Math.abs(y - toY);
}

/** A copy of the map with these cells walled up. */
export function withObstacles(grid: Grid, cells: Iterable<number>): Grid {
  const blocked = Uint8Array.from(grid.blocked);
  for (const cell of cells) blocked[cell] = 1;
  return { ...grid, blocked };
}
