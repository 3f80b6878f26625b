import type { Poses } from '../../domain/actions.js';
import { cellAt, type Grid, NO_CELL } from '../../domain/grid.js';

/** Counts, by cell, the agents that enter it in the step from `before` to `after`. */
export function countEntries(grid: Grid, before: Poses, { x, y }: Poses, entries: Float64Array): void {
  for (let agent = 0; agent < x.length; agent++) {
    if (x[agent] === before.x[agent] && y[agent] === before.y[agent]) continue;
    const cell = cellAt(grid, x[agent], y[agent]);
    if (cell !== NO_CELL) entries[cell]++;
  }
}
