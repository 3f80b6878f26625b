import type { Column } from './columns.js';
import type { Grid } from './grid.js';

/** The lines of a task file. Line i visits `errands[offsets[i]]` up to `errands[offsets[i + 1] - 1]`, in order. */
export interface TaskList {
  readonly offsets: Column;
  readonly errands: Column;
}

/** How lines become tasks. `unknown` marks an imported solution whose tasks cannot be checked. */
export type TaskRule =
  | { readonly kind: 'roundrobin' | 'roundrobin_fixed' | 'greedy' | 'unknown' }
  | { readonly kind: 'pool'; readonly poolSize: number };

export interface Instance {
  /** For people; never a path. */
  readonly name: string;
  readonly grid: Grid;
  /** Each agent's first cell. */
  readonly starts: Column;
  readonly tasks: TaskList;
  readonly rule: TaskRule;
}

export function lineCount(tasks: TaskList): number {
  return tasks.offsets.length - 1;
}

export function errandsOfLine(tasks: TaskList, line: number): readonly number[] {
  const errands: number[] = [];
  for (let i = tasks.offsets[line]; i < tasks.offsets[line + 1]; i++) errands.push(tasks.errands[i]);
  return Object.freeze(errands);
}

export function linesOf(tasks: TaskList): (readonly number[])[] {
  return Array.from({ length: lineCount(tasks) }, (_, line) => errandsOfLine(tasks, line));
}

export function tasksOfLines(lines: readonly (readonly number[])[]): TaskList {
  const offsets = new Int32Array(lines.length + 1);
  for (const [line, errands] of lines.entries()) offsets[line + 1] = offsets[line] + errands.length;
  return { offsets, errands: Int32Array.from(lines.flat()) };
}

/** A task list in which every task is one goal. */
export function singleGoalTasks(goals: ArrayLike<number>): TaskList {
  const offsets = new Int32Array(goals.length + 1);
  for (let line = 0; line <= goals.length; line++) offsets[line] = line;
  return { offsets, errands: Int32Array.from(goals) };
}
