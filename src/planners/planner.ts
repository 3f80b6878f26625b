import type { Column } from '../domain/columns.js';
import type { Grid } from '../domain/grid.js';
import type { Ocpg } from '../domain/ocpg.js';
import type { Violation } from '../domain/violations.js';
import type { EdgeAmounts } from '../events/events.js';

/** What a planner is told once, before its first step. */
export interface PlannerContext {
  readonly grid: Grid;
  readonly agents: number;
  /** The only source of randomness that keeps a run repeatable. */
  readonly seed: number;
  /** `--refine` and `--effort`; null for the planner's default. */
  readonly refine: number | null;
  readonly effort: number | null;
  /** Resources. They may change how fast a planner decides, never what. */
  readonly threads: number;
  readonly memoryBytes: number;
}

/** Meters optional work under `--time-limit`. A rerun gives the same answers without a clock. */
export interface Budget {
  readonly timed: boolean;
  /** Whether one more unit of work may start. Once false, it stays false for the step. */
  allows(): boolean;
}

/** What a planner is shown each step. Cells are `y * width + x`. */
export interface StepView {
  readonly step: number;
  readonly positions: Column;
  /** Each agent's next errand, or -1 if it has no task. */
  readonly goals: Column;
  /** Why the previous proposal was refused; empty if it was carried out. */
  readonly rejected: readonly Violation[];
  readonly budget: Budget;
}

/** How guidance changed in a step. It goes to the log and the viewer. */
export interface GuidanceChanges {
  readonly ocpgs: readonly (readonly [agent: number, ocpg: Ocpg | null])[];
  readonly flowDelta: EdgeAmounts;
}

export interface Proposal {
  /** Each agent's next cell: its own or an adjacent one. */
  readonly next: ArrayLike<number>;
  readonly guidance?: GuidanceChanges;
}

export interface Planner {
  plan(view: StepView): Proposal | Promise<Proposal>;
  close?(): void | Promise<void>;
}

export type PlannerFactory = (context: PlannerContext) => Planner | Promise<Planner>;
