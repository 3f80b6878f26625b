// The line protocol of `docs/custom-planners.md`. A module's host speaks it too, with a few private additions.
import { inspect } from 'node:util';
import type { Violation } from '../../domain/violations.js';
import type { HeldTask, Task } from '../../events/state.js';
import type { PlannerContext, Proposal, StepView } from '../../planners/core/planner.js';
import { Fault } from './planner-process.js';

export interface StartMessage extends Omit<PlannerContext, 'grid'> {
  readonly type: 'start';
  readonly protocol: 1;
  readonly width: number;
  readonly height: number;
  readonly blocked: readonly number[];
}

export interface StepMessage {
  readonly type: 'step';
  readonly step: number;
  readonly positions: readonly number[];
  readonly goals: readonly number[];
  readonly rejected: readonly Violation[];
  readonly timed: boolean;
  readonly headings?: readonly number[];
  readonly held?: readonly number[];
  readonly tasks: readonly (HeldTask | null)[];
  readonly pool: readonly Task[] | null;
}

export interface BudgetMessage {
  readonly type: 'budget';
  readonly allows: boolean;
}

/** Ends a run in a host that is kept for the next. The host answers in kind. */
export interface EndMessage {
  readonly type: 'end';
}

/** How a module's host reports what the module did. */
export interface FaultMessage {
  readonly type: 'fault';
  readonly cause: string;
  readonly isBadInput: boolean;
}

export function startMessage({ grid, ...rest }: PlannerContext): StartMessage {
  const { width, height } = grid;
  return { type: 'start', protocol: 1, width, height, blocked: Array.from(grid.blocked), ...rest };
}

export function stepMessage(view: StepView): StepMessage {
  const { step, positions, goals, rejected, budget, headings, held, tasks, pool = null } = view;
  return {
    type: 'step',
    step,
    positions: Array.from(positions),
    goals: Array.from(goals),
    rejected,
    timed: budget.timed,
    headings: headings && Array.from(headings),
    held: held && Array.from(held),
    tasks: Array.from(positions, (_, agent) => tasks?.get(agent) ?? null),
    pool,
  };
}

/** The columns of an answer, each checked for its form. */
export function requireColumns(
  answer: Partial<Record<keyof Proposal, unknown>>,
  agents: number,
  hasTurns: boolean,
): Proposal {
  return {
    next: requireColumn(answer.next, 'next', 'cells', agents),
    headings: hasTurns ? requireColumn(answer.headings, 'headings', 'entries', agents) : undefined,
    assignment: answer.assignment == null ? undefined : requireColumn(answer.assignment, 'assignment', 'tasks', agents),
  };
}

/** Any 32-bit integer passes: whether the rules allow it is for the simulation to say. */
function requireColumn(value: unknown, what: string, entries: string, agents: number): Int32Array {
  const column = requireIntegers(value, what);
  if (column.length === agents) return column;
  throw new Fault(`gave a malformed proposal: ${what} has ${column.length} ${entries} for ${agents} agents`);
}

export function requireIntegers(value: unknown, what: string): Int32Array {
  const items = value as ArrayLike<unknown> | null;
  if (typeof items !== 'object' || items === null || (items.length | 0) !== items.length || items.length < 0) {
    throw new Fault(`gave a malformed proposal: ${what} is ${show(value)}, not an array`);
  }
  const integers = new Int32Array(items.length);
  for (let i = 0; i < integers.length; i++) {
    const item = items[i];
    if (typeof item !== 'number' || (item | 0) !== item) {
      throw new Fault(`gave a malformed proposal: ${what}[${i}] is ${show(item)}, not a 32-bit integer`);
    }
    integers[i] = item;
  }
  return integers;
}

export function show(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Number.POSITIVE_INFINITY });
}
