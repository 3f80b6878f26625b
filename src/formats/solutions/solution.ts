import type { JointMove, Poses } from '../../domain/actions.js';
import type { Column } from '../../domain/columns.js';
import type { Point } from '../../domain/grid.js';
import type { Ticks } from '../../domain/solution-terms.js';
import type { Violation } from '../../domain/violations.js';

/** What `U` means in a four-way LoRR path: row + 1 as PlanViz loads it, or row - 1. */
export type VerticalSense = 'planviz' | 'natural';

/** Coordinates are refused beyond this, so that they and their neighbours fit a log's 32 bits. */
export const MAX_COORDINATE = 999_999_999;

export interface SolutionStep extends JointMove {
  readonly timedOut: boolean;
  /** What the planner had asked for, where everyone waited instead. */
  readonly proposal: Uint8Array | null;
}

/** An agent's task changes, or joins its queue, as a step begins. Task -1 is none. */
export interface ScheduleEntry {
  readonly step: number;
  readonly task: number;
}

export interface ListedTask {
  readonly errands: readonly Point[];
  /** The time at which it entered the pool. */
  readonly released: number | null;
}

export interface ListedArrival {
  readonly step: number;
  readonly task: number;
  readonly errandsDone: number;
}

/** What a file says about tasks. None of it is believed. */
export interface TaskClaims {
  readonly finished: number | null;
  readonly tasks: ReadonlyMap<number, ListedTask>;
  /** Whether an entry of the schedule replaces the agent's task, as from 2024, or joins its queue. */
  readonly listsChanges: boolean;
  /** For each agent, by ascending step. */
  readonly schedule: readonly (readonly ScheduleEntry[])[] | null;
  /** For each agent, by ascending step. */
  readonly arrivals: readonly (readonly ListedArrival[])[] | null;
}

/** Another program's solution, parsed but not judged. */
export interface Solution {
  readonly path: string;
  /** As a log's header names it, and as people do. */
  readonly format: string;
  readonly title: string;
  /** What the file says of its tasks. If it is `open`, only the paths can tell; `own-tasks` are in no instance. */
  readonly reading: 'one-shot' | 'lifelong' | 'open' | 'own-tasks';
  readonly start: Poses;
  readonly steps: number;
  /** Step from 1. `U` is read in the natural sense. */
  stepAt(step: number): SolutionStep;
  readonly claims: TaskClaims;
  /** Set if the file has `U` or `D`, with the sense that it states and whether it owns up to faults. */
  readonly vertical: { readonly stated: VerticalSense | null; readonly admitsFaults: boolean } | null;
  /** Where a one-shot solver says that the agents end. */
  readonly finalGoals: readonly Point[] | null;
  /** Where the file contradicts itself in ways that its steps cannot show. */
  readonly findings: readonly Violation[];
  /** What it claims, should it be one-shot. */
  readonly costs?: { readonly sumOfCosts: number | null; readonly makespan: number | null };
  /** Each path's last time, in a format whose paths may differ in length. */
  readonly pathEnds?: Column;
  readonly ticks?: Ticks;
  /** The length that the run was given, where its last step may lie beyond that. */
  readonly statedSteps?: number;
}

/** One task for each agent, or none at all. */
export function claimsOfGoals(goals: readonly Point[] | null): TaskClaims {
  const tasks = new Map(goals?.map((goal, agent) => [agent, { errands: [goal], released: null }]));
  const schedule = goals?.map((_, task) => [{ step: 1, task }]) ?? null;
  return { finished: null, tasks, listsChanges: false, schedule, arrivals: null };
}

/** A fault of one agent. */
export function faultOf(
  kind: Violation['kind'],
  step: number,
  agent: number,
  cell: Point | null,
  what: string,
): Violation {
  return { kind, step, agents: [agent], cell, message: `agent ${agent} ${what}` };
}
