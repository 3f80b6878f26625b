import { type Breakdown, formatBreakdown, parseBreakdowns } from '../domain/disruptions.js';
import { freeCells, type Grid } from '../domain/grid.js';
import { type Instance, linesOf, type TaskRule, tasksOfLines } from '../domain/instance.js';
import type { RunOptions } from '../runs/options.js';
import type { FindingKind } from './kinds.js';

/** The options that decide a run, whoever plans it. Each is also a key of a golden case. */
export type TrialOptions = Pick<
  RunOptions,
  'model' | 'allowStarvation' | 'delay' | 'breakdowns' | 'refine' | 'effort'
> & {
  readonly steps: number;
  readonly seed: number;
};

/** An instance in a form that is easy to edit, and how to run it. */
export interface Trial {
  readonly grid: Grid;
  readonly starts: readonly number[];
  /** The errands of each line of the task file. */
  readonly lines: readonly (readonly number[])[];
  readonly rule: TaskRule;
  readonly options: TrialOptions;
}

/** A trial, and how the planner failed it. */
export interface Failure {
  readonly trial: Trial;
  readonly kind: FindingKind;
  /** The step on which it shows. */
  readonly step: number;
  /** `[x, y]`, where it has a place. */
  readonly cell: readonly [number, number] | null;
  readonly message: string;
  /** For `worse`: the least throughput that would not be. */
  readonly minThroughput?: number;
}

export function trialOf({ grid, starts, tasks, rule }: Instance, options: TrialOptions): Trial {
  return { grid, starts: Array.from(starts), lines: linesOf(tasks), rule, options };
}

export function instanceOf({ grid, starts, lines, rule }: Trial): Instance {
  // The name that it has when it is read back from its files.
  return { name: 'instance', grid, starts: Int32Array.from(starts), tasks: tasksOfLines(lines), rule };
}

export function withOptions(trial: Trial, changes: Partial<TrialOptions>): Trial {
  return { ...trial, options: { ...trial.options, ...changes } };
}

/** Changes each breakdown, or drops it for null. */
export function mapBreakdowns(trial: Trial, change: (breakdown: Breakdown) => Breakdown | null): Trial {
  const changed = parseBreakdowns(trial.options.breakdowns ?? []).flatMap((breakdown) => change(breakdown) ?? []);
  return withOptions(trial, { breakdowns: changed.length > 0 ? changed.map(formatBreakdown) : undefined });
}

/** Roughly what a step's searches can cost a planner: one over the whole floor for each agent. */
export function searchCells({ grid, starts }: Trial): number {
  return freeCells(grid).length * starts.length;
}
