import { InputError } from '../../domain/errors.js';
import { cellAt, NO_CELL, type Point } from '../../domain/grid.js';
import type { Chain } from '../../events/folds/blocking.js';
import type { LogReader } from '../log-reader.js';

/** What a log says of one step, agent, task or cell. */
export interface Story {
  /** Figures by name. A point is `[x, y]`. */
  readonly facts: Readonly<Record<string, number | string | readonly number[] | null>>;
  /** What happened, in order. */
  readonly events: readonly { readonly step: number; readonly text: string }[];
  /** For one agent in one step: who is in whose way, and that in words. */
  readonly chain?: Chain & { readonly text: readonly string[] };
  readonly picture: string | null;
  readonly damage: string | null;
}

export function requireAgent({ name, header }: LogReader, agent: number): void {
  const agents = header.instance.starts.length;
  if (agent >= agents) throw new InputError(`${name} has no agent ${agent}: it holds agents 0 to ${agents - 1}`);
}

export function requireCell({ name, header }: LogReader, [x, y]: Point): number {
  const { grid } = header.instance;
  const cell = cellAt(grid, x, y);
  if (cell !== NO_CELL) return cell;
  const hint = cellAt(grid, y, x) === NO_CELL ? '' : '; x and y look swapped';
  throw new InputError(`${name} has no cell (${x},${y}): its map is ${grid.width} wide and ${grid.height} high${hint}`);
}
