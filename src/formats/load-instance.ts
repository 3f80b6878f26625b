import { basename, extname } from 'node:path';
import { InputError } from '../domain/errors.js';
import type { Instance } from '../domain/instance.js';
import { populate } from './generate-instance.js';
import { type LorrInstance, parseLorrInstance } from './lorr-instance.js';
import { parseMap } from './map-file.js';
import { parseScenario } from './scenario.js';
import { TextFile, type Warn } from './text-file.js';

export interface LoadOptions {
  /** The team size, in place of the instance's own. */
  readonly agents?: number;
  /** Seeds the starts and goals that the file does not give. Default 0. */
  readonly seed?: number;
  /** Told of what is odd but usable. Default: `process.emitWarning`. */
  readonly warn?: Warn;
}

/** @internal */
export interface ReadOptions extends LoadOptions {
  readonly warn: Warn;
  /** The team size where the file states none. */
  readonly defaultAgents?: number;
  /** A scenario's map, in place of the one that it names. */
  readonly map?: string;
}

/** @internal */
export interface InstanceFile extends LorrInstance {
  readonly kind: 'lorr' | 'scenario' | 'map';
}

/** Reads a LoRR instance, a MovingAI scenario or a bare map. Throws `InputError`, naming the file and line. */
export function loadInstance(path: string, options: LoadOptions = {}): Instance {
  const warn = options.warn ?? ((message: string): void => process.emitWarning(message));
  const { instance, tasksAhead } = readInstance(path, { agents: options.agents, seed: options.seed, warn });
  if (instance.rule.kind === 'pool') {
    warn(`${path}: turns and delays are not simulated; agents move four ways and take the nearest task of the pool`);
  }
  if (tasksAhead > 1) warn(`${path}: numTasksReveal is ${tasksAhead}, but agents are given one task at a time`);
  return instance;
}

/**
 * Like `loadInstance`, without the notices of what a run leaves out.
 * @internal
 */
export function readInstance(path: string, options: ReadOptions): InstanceFile {
  const { agents, seed = 0, map, warn } = options;
  if (agents !== undefined && !(Number.isInteger(agents) && agents >= 1)) {
    throw new InputError(`agents must be a whole number from 1, not ${agents}`);
  }
  const file = TextFile.read(path);
  const name = basename(path, extname(path));
  const kind = kindOf(file);
  if (map !== undefined && kind !== 'scenario') throw new InputError(`${path} brings its own map; leave out --map`);
  if (kind === 'lorr') return { kind, ...parseLorrInstance(file, name, agents, warn) };

  const team = agents ?? options.defaultAgents;
  const instance =
    kind === 'scenario'
      ? parseScenario(file, name, { agents: team, map, warn })
      : populate(name, parseMap(file, warn), { agents: team, seed });
  return { kind, instance, tasksAhead: 1 };
}

/** By content, since files get renamed; by ending where the content is too broken to tell. */
function kindOf(file: TextFile): InstanceFile['kind'] {
  const [first, line] = file.lines().next().value ?? ['', 1];
  if (first === '') throw file.error(line, 'the file is empty');
  if (/^[{/]/.test(first)) return 'lorr';
  if (/^"?version\b/i.test(first)) return 'scenario';
  if (/^(type|height|width)\b|^\d+\s*,\s*\d+$/i.test(first)) return 'map';
  const ending = extname(file.path).toLowerCase();
  if (ending === '.json') return 'lorr';
  if (ending === '.scen') return 'scenario';
  if (ending === '.map') return 'map';
  throw file.error(line, 'this is not an instance; give a LoRR .json, a MovingAI .scen or a .map');
}
