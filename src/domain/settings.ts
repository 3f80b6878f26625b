import type { Disruptions } from './disruptions.js';

export const ACTION_MODELS = ['four-way', 'turns'] as const;

/** Whether agents move in any direction, or have a heading and go forward or turn. */
export type ActionModel = (typeof ACTION_MODELS)[number];

/** Everything besides the instance that decides a run's events. It is stored in the log's header. */
export interface RunSettings extends Disruptions {
  /** A built-in planner's name, or a label for a user's planner. A label is never run. */
  readonly planner: string;
  readonly plannerKind: 'built-in' | 'module' | 'command';
  /** Of a built-in planner whose moves may change between releases; null for any other. */
  readonly revision: number | null;
  readonly model: ActionModel;
  /** Whether the planner may leave agents and tasks waiting for good. */
  readonly allowStarvation: boolean;
  readonly steps: number;
  readonly seed: number;
  /** Guide updates a step for the refining planners; null for the planner's default. */
  readonly refine: number | null;
  /** How hard `ptfo-plus` and `ptfo-lns` repair their plan; null for the default. */
  readonly effort: number | null;
  readonly timeLimitMs: number | null;
  readonly onConflict: 'stop' | 'wait';
}

/** `moves` leaves OCPGs and flows out of a log. */
export type RecordLevel = 'full' | 'moves';

export const RUN_STATUSES = ['finished', 'interrupted', 'conflict', 'planner-failed'] as const;

/** Why a run ended. */
export type RunStatus = (typeof RUN_STATUSES)[number];
