import { coordinatesOf, freeCells, type Grid, manhattanTo } from '../../domain/grid.js';
import { PathLengths } from '../../domain/path-lengths.js';

export type Distances = Pick<PathLengths, 'between' | 'recall'>;

/** What the folds of lost time need to know besides the frames. */
export interface Floor {
  readonly grid: Grid;
  readonly lengths: PathLengths;
  /** What "nearer the goal" goes by: `lengths`, unless the floor is vast. */
  readonly distances: Distances;
  /** More than 1 where steps are ticks, and an action shows on the last of its own. */
  readonly stepsPerAction: number;
}

/** Past this many free cells an index of true distances may not fit, and searches without one would take hours. */
const VAST_CELLS = 200_000;

export function floorOf(grid: Grid, stepsPerAction = 1, mayIndex = true): Floor {
  const isVast = freeCells(grid).length > VAST_CELLS;
  const lengths = new PathLengths(grid, mayIndex && !isVast);
  return { grid, lengths, distances: isVast ? manhattanOn(grid) : lengths, stepsPerAction };
}

function manhattanOn(grid: Grid): Distances {
  const between = (start: number, goal: number): number =>
    start < 0 ? Number.POSITIVE_INFINITY : manhattanTo(grid, start, coordinatesOf(grid, goal));
  return { between, recall: between };
}
