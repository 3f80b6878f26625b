import type { Column } from '../../domain/columns.js';
import type { Grid } from '../../domain/grid.js';
import type { Ocpg } from '../../domain/ocpg.js';
import type { ActionModel } from '../../domain/settings.js';
import type { Violation } from '../../domain/violations.js';
import type { EdgeAmounts } from '../../events/events.js';
import type { HeldTask, Task } from '../../events/state.js';

/** What a planner is told once, before its first step. */
export interface PlannerContext {
  readonly grid: Grid;
  readonly agents: number;
  /** `--model`. Absent means `four-way`. */
  readonly model?: ActionModel;
  /** `--allow-starvation`: whether agents and tasks may be left waiting for good. */
  readonly allowStarvation?: boolean;
  /** Whether agents may be delayed or break down, so that a step can differ from its proposal. */
  readonly delays?: boolean;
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
  /** 0 to 3 for east, south, west and north. Only under `--model turns`. */
  readonly headings?: Column;
  /** Each agent's next errand, or -1 if it has no task. */
  readonly goals: Column;
  /** Each agent's task, or null. Its errands from `errandsDone` on remain. A run always shows this and `pool`. */
  readonly tasks?: { get(agent: number): HeldTask | null };
  /** The tasks that nobody holds, oldest first. Null unless the instance has a task pool. */
  readonly pool?: readonly Task[] | null;
  /**
   * For how many steps, this one included, each agent stays held: 0 if it is free, 1,000,000,000 for good. Only where
   * `context.delays` is true. A hold that begins in this step shows in the next.
   */
  readonly held?: Column;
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
  /** Each agent's next heading, under `--model turns`. An agent moves forward, turns a quarter, or does neither. */
  readonly headings?: ArrayLike<number>;
  /** The id of each agent's task from this step on, or -1. Only for a task pool, and until a first errand is done. */
  readonly assignment?: ArrayLike<number>;
  readonly guidance?: GuidanceChanges;
}

export interface Planner {
  /** Whether it can plan under `--model turns`. */
  readonly turns?: boolean;
  /** Whether it hands out the pool's tasks by itself, so that free agents are not given the nearest. */
  readonly assigns?: boolean;
  /** Whether it takes heed of `view.held`. One that does not still runs with delays. */
  readonly delays?: boolean;
  plan(view: StepView): Proposal | Promise<Proposal>;
  close?(): void | Promise<void>;
}

export type PlannerFactory = (context: PlannerContext) => Planner | Promise<Planner>;
