/** Everything besides the instance that decides a run's events. It is stored in the log's header. */
export interface RunSettings {
  /** A built-in planner's name, or a label for a user's planner. A label is never run. */
  readonly planner: string;
  readonly plannerKind: 'built-in' | 'module' | 'command';
  readonly steps: number;
  readonly seed: number;
  /** Guide updates a step for the refining planners; null for the planner's default. */
  readonly refine: number | null;
  /** How hard `ptfo-lns` repairs its plan; null for its default. */
  readonly effort: number | null;
  readonly timeLimitMs: number | null;
  readonly onConflict: 'stop' | 'wait';
}

/** `moves` leaves OCPGs and flows out of a log. */
export type RecordLevel = 'full' | 'moves';

export const RUN_STATUSES = ['finished', 'interrupted', 'conflict', 'planner-failed'] as const;

/** Why a run ended. */
export type RunStatus = (typeof RUN_STATUSES)[number];
