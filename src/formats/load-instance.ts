import { basename, dirname, extname, join } from 'node:path';
import { InputError, messageOf } from '../domain/errors.js';
import type { Instance, TaskRule } from '../domain/instance.js';
import { parseCellList } from './cell-list.js';
import { parseMap } from './map-file.js';
import { TextFile, type Warn } from './text-file.js';

export interface LoadOptions {
  /** The team size, in place of the instance's own. */
  readonly agents?: number;
  /** Seeds the starts and goals that the file does not give. Default 0. */
  readonly seed?: number;
  /** Told of what is odd but usable. Default: `process.emitWarning`. */
  readonly warn?: Warn;
}

/** Reads a LoRR instance. Throws `InputError`, naming the file and line. */
export function loadInstance(path: string, options: LoadOptions = {}): Instance {
  const warn = options.warn ?? ((message: string): void => process.emitWarning(message));
  const file = TextFile.read(path);
  let config: Record<string, string>;
  try {
    config = JSON.parse(file.text);
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
  const named = (key: string): TextFile => TextFile.read(join(dirname(path), config[key]));
  const { grid } = parseMap(named('mapFile'), warn);
  const teamSize = options.agents ?? Number(config.teamSize);
  const starts = parseCellList(named('agentFile'), grid, 'start').cells;
  if (teamSize > starts.length)
    throw new InputError(`${path}: teamSize is ${teamSize}, but there are ${starts.length} starts`);
  const { offsets, cells } = parseCellList(named('taskFile'), grid, 'goal');
  const kind = config.taskAssignmentStrategy?.replace('-', '_') ?? 'pool';
  const rule = { kind, poolSize: Math.trunc(Number(config.numTasksReveal ?? 1) * teamSize) } as TaskRule;
  const name = basename(path, extname(path));
  return { name, grid, starts: starts.slice(0, teamSize), tasks: { offsets, errands: cells }, rule };
}
