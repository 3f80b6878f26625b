// The line protocol of `docs/custom-planners.md`. A module's host speaks it too, with a few private additions.
import { inspect } from 'node:util';
import type { Violation } from '../../domain/violations.js';
import type { PlannerContext, StepView } from '../../planners/planner.js';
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
}

export interface BudgetMessage {
  readonly type: 'budget';
  readonly allows: boolean;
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

export function stepMessage({ step, positions, goals, rejected, budget }: StepView): StepMessage {
  const { timed } = budget;
  return { type: 'step', step, positions: Array.from(positions), goals: Array.from(goals), rejected, timed };
}

/** A proposal's cells. Any 32-bit integer passes: whether an agent may go there is for the move checker to say. */
export function requireCells(next: unknown, agents: number): Int32Array {
  const cells = requireIntegers(next, 'next');
  if (cells.length === agents) return cells;
  throw new Fault(`gave a malformed proposal: next has ${cells.length} cells for ${agents} agents`);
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
