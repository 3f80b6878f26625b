import { freeCells } from '../../domain/grid.js';
import type { Failure, Trial } from '../trial.js';

/** What makes a trial hard to take in, weightiest first. */
function sizeOf({ grid, starts, lines, rule, options }: Trial): number[] {
  const { steps, seed, model, ...others } = options;
  const unusual = [model === 'turns', rule.kind !== 'roundrobin', ...Object.values(others)].filter(Boolean).length;
  const errands = lines.reduce((total, line) => total + line.length, 0);
  const poolSize = rule.kind === 'pool' ? rule.poolSize : 0;
  return [starts.length, freeCells(grid).length, grid.blocked.length, unusual, errands, poolSize, Number(seed > 0)];
}

/** Negative if `a` is the smaller. Steps are left out: how many a trial needs is known only once it has run. */
export function compareTrials(a: Trial, b: Trial): number {
  const [first, second] = [sizeOf(a), sizeOf(b)];
  return first.map((value, index) => value - second[index]).find((difference) => difference !== 0) ?? 0;
}

export function compareFailures(a: Failure, b: Failure): number {
  return compareTrials(a.trial, b.trial) || stepsOf(a) - stepsOf(b);
}

/** The steps of a failure's case. Two runs do not part at the same step every time, so theirs keeps them all. */
export function stepsOf({ trial, kind, step }: Failure): number {
  return kind === 'nondeterministic' ? trial.options.steps : step;
}
