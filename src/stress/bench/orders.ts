// What the bench and its workers say to each other.
import type { Instance } from '../../domain/instance.js';
import type { HostOptions } from '../../runs/load-planner.js';
import type { RunSummary } from '../../runs/run.js';

export interface Order {
  readonly instance: Instance;
  readonly options: HostOptions & { readonly plannerTimeoutMs: number };
  /** Whether a module may run in a process that has run it before. */
  readonly reusesHost: boolean;
}

/** What became of one run. */
export interface Observation extends Pick<RunSummary, 'steps' | 'tasksFinished' | 'violations' | 'error' | 'stall'> {
  readonly hasHung: boolean;
  /** The step on which the stall was found. */
  readonly stallSeenAt: number;
  /** The start of the digest after each step. */
  readonly digests: readonly number[];
  readonly declaresDelays: boolean;
}

export type Reply =
  | { readonly type: 'alive'; readonly steps: number }
  | { readonly type: 'done'; readonly observation: Observation }
  | { readonly type: 'refused'; readonly message: string };

/** A run that ended without a summary, after `steps` good steps or more. */
export function lostRun(steps: number, error: string, hasHung: boolean): Observation {
  return {
    steps,
    tasksFinished: 0,
    violations: [],
    error,
    stall: null,
    hasHung,
    stallSeenAt: 0,
    digests: [],
    declaresDelays: false,
  };
}
