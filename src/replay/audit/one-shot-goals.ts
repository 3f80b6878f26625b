import { coordinatesOf } from '../../domain/grid.js';
import type { LogHeader } from '../log-types.js';

/** Where the agents must end, if the log is of a one-shot solution. */
export function oneShotGoals({ instance, source }: LogHeader): [x: number, y: number][] | undefined {
  if (source.kind !== 'import') return undefined;
  const { oneShot } = source;
  if (oneShot !== undefined) return Array.from(oneShot.goalX, (x, agent) => [x, oneShot.goalY[agent]]);
  // Release 0.1 marked a one-shot solution only by giving it one fixed task for each agent.
  const { grid, starts, tasks, rule } = instance;
  const isOneShot =
    source.format === 'visualizer' && rule.kind === 'roundrobin_fixed' && tasks.errands.length === starts.length;
  return isOneShot ? Array.from(tasks.errands, (cell) => coordinatesOf(grid, cell)) : undefined;
}
