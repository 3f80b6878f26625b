import { basename, extname } from 'node:path';
import { InputError } from '../domain/errors.js';
import type { Instance } from '../domain/instance.js';
import { populate } from './generate-instance.js';
import { instanceFileAt } from './instance-folder.js';
import { type LorrInstance, parseLorrInstance } from './lorr-instance.js';
import { isImage } from './maps/image-file.js';
import type { MapChoices } from './maps/map-format.js';
import { isWorkbook, mapFormatOf, readMap } from './maps/read-map.js';
import { parseScenario } from './scenario.js';
import { SourceFile } from './source-file.js';
import type { Warn } from './text-file.js';
import { instanceOfTrips } from './trips.js';
import { hasYamlKey } from './yaml-file.js';

export interface LoadOptions extends MapChoices {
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
  /** A scenario is any file that gives each agent a start and a goal. */
  readonly kind: 'lorr' | 'scenario' | 'map';
  readonly agentNames?: readonly string[];
}

/**
 * Reads a LoRR instance, a scenario or a map of any format, or the one such file in a folder. Throws `InputError`,
 * naming the file and line.
 */
export function loadInstance(path: string, options: LoadOptions = {}): Instance {
  const warn = options.warn ?? ((message: string): void => process.emitWarning(message));
  const { agents, seed, mapName, cellSize } = options;
  const file = readInstance(path, { agents, seed, mapName, cellSize, warn });
  warnOfWhatRunsLeaveOut(path, file, warn);
  return file.instance;
}

/** @internal */
export function warnOfWhatRunsLeaveOut(path: string, { robots, tasksAhead }: InstanceFile, warn: Warn): void {
  if (robots !== undefined) warn(`${path}: the ticks and delays of a 2026 instance are not simulated`);
  if (tasksAhead > 1) warn(`${path}: numTasksReveal is ${tasksAhead}, but agents are given one task at a time`);
}

/**
 * Like `loadInstance`, without the notices of what a run leaves out.
 * @internal
 */
export function readInstance(fileOrFolder: string, options: ReadOptions): InstanceFile {
  const { agents, seed = 0, map, warn } = options;
  if (agents !== undefined && !(Number.isInteger(agents) && agents >= 1)) {
    throw new InputError(`agents must be a whole number from 1, not ${agents}`);
  }
  const path = instanceFileAt(fileOrFolder);
  const source = SourceFile.read(path);
  const name = basename(path, extname(path));
  const kind = kindOf(source);
  if (map !== undefined && kind !== 'scenario') throw new InputError(`${path} brings its own map; leave out --map`);
  if (kind === 'lorr') return { kind, ...parseLorrInstance(source.file, name, agents, options) };

  const team = agents ?? options.defaultAgents;
  if (kind === 'scenario') {
    const { instance, mapFile } = parseScenario(source.file, name, { ...options, agents: team });
    return { kind, instance, files: { mapFile }, tasksAhead: 1 };
  }
  const floor = readMap(source, options);
  const rest = { files: { mapFile: path }, tasksAhead: 1 };
  const trips = floor.trips?.();
  if (trips === undefined) {
    return { kind, instance: populate(floor.name ?? name, floor, { agents: team, seed, path, warn }), ...rest };
  }
  // Such a file lists its whole team, where a scenario lists more than any one solution has.
  const instance = instanceOfTrips(source.file, floor.name ?? name, floor.grid, trips, { agents, warn });
  return { kind: 'scenario', instance, agentNames: trips.names, ...rest };
}

/** By content, since files get renamed; by ending where the content is too broken to tell. */
function kindOf(source: SourceFile): InstanceFile['kind'] {
  if (isImage(source) || isWorkbook(source)) return 'map';
  const [first, line] = source.file.lines().next().value ?? ['', 1];
  if (first === '') throw source.file.error(line, 'the file is empty');
  // YAML may be written in braces too.
  if (/^[{/]/.test(first))
    return hasYamlKey(source.file, '(dimensions|roadmap)') && !hasYamlKey(source.file, 'mapFile') ? 'map' : 'lorr';
  if (/^"?version\b/i.test(first)) return 'scenario';
  if (mapFormatOf(source) !== undefined) return 'map';
  const ending = extname(source.path).toLowerCase();
  if (ending === '.json') return 'lorr';
  if (ending === '.scen') return 'scenario';
  const formats = 'a LoRR .json, a MovingAI .scen, or a map as .map, .yaml, .png or .csv';
  throw source.file.error(line, `this is not an instance; give ${formats}`);
}
