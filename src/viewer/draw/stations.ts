import { freeCells } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';

/**
 * The cells that tasks single out, since a log does not keep a map's letters: those with far more errands than the
 * other goals, or else every goal, if the goals keep to a part of the floor. None where goals are anywhere.
 */
export function stationsOf({ grid, tasks: { errands } }: Instance): Int32Array {
  const counts = new Int32Array(grid.blocked.length);
  for (let i = 0; i < errands.length; i++) counts[errands[i]]++;
  const free = freeCells(grid);
  const goals = free.filter((cell) => counts[cell] > 0);
  const busy = goals.filter((cell) => counts[cell] >= (3 * errands.length) / goals.length + 8);
  if (busy.length > 0) return busy;
  const goalsIfAnywhere = free.length * (1 - Math.exp(-errands.length / free.length));
  return goals.length < 0.6 * goalsIfAnywhere ? goals : new Int32Array(0);
}
