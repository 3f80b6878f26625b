import { coordinatesOf, freeCells, type Grid } from '../../domain/grid.js';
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
  const between = (start: number, goal: number): number => {
    if (start < 0) return Number.POSITIVE_INFINITY;
    const [[x, y], [goalX, goalY]] = [coordinatesOf(grid, start), coordinatesOf(grid, goal)];
    return Math.abs(x - goalX) + Math.abs(y - goalY);
  };
  return { between, recall: between };
}
