import { type Instance, lineCount } from './instance.js';

export const NO_LINE = -1;

/**
 * The line that a free agent gets under a 2023 rule, or `NO_LINE` once they have run out. `finished` counts this
 * agent's finished tasks, and `assigned` everyone's assignments so far.
 */
export function nextLine(instance: Instance, agent: number, finished: number, assigned: number): number {
  const lines = lineCount(instance.tasks);
  const turn = finished * instance.starts.length + agent;
  switch (instance.rule.kind) {
    case 'roundrobin':
      return lines > 0 ? turn % lines : NO_LINE;
    case 'roundrobin_fixed':
      return turn < lines ? turn : NO_LINE;
    case 'greedy':
      return assigned < lines ? assigned : NO_LINE;
    default:
      return NO_LINE;
  }
}

/** How many tasks the pool rule has released once `finished` are done. Task i has the errands of line i % lines. */
export function releasedCount(instance: Instance, finished: number): number {
  return instance.rule.kind === 'pool' && lineCount(instance.tasks) > 0 ? instance.rule.poolSize + finished : 0;
}

/** Round robin deals the lines in this many separate cycles: the greatest common divisor of the two counts. */
export function roundRobinCycles(agents: number, lines: number): number {
  return lines === 0 ? agents : roundRobinCycles(lines, agents % lines);
}
