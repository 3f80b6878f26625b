import type { Instance } from '../src/domain/instance.js';
import type { PlannerContext } from '../src/planners/core/planner.js';
import { memoryBytesOf, threadsOf } from '../src/runs/options.js';

export interface Setup {
  readonly instance: string;
  readonly steps: number;
  readonly planners: readonly string[];
  readonly peer?: string;
  readonly threads?: number;
  readonly repeat: number;
  /** For logs and other output. */
  readonly folder: string;
}

export function contextFor({ grid, starts }: Instance, threads: number | undefined): PlannerContext {
  const resources = { threads: threadsOf({ threads }), memoryBytes: memoryBytesOf({}) };
  return { grid, agents: starts.length, seed: 0, refine: null, effort: null, ...resources };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function rounded(value: number, digits = 2): number {
  return Number(value.toFixed(digits));
}
