import { parse } from 'node:path';
import type { Instance, TaskRule } from '../domain/instance.js';
import { LIMITS } from '../domain/limits.js';
import { type CellList, parseCellList } from './cell-list.js';
import { JsonFile, show, wordOf } from './json-file.js';
import type { MapOptions } from './maps/map-format.js';
import { readMap } from './maps/read-map.js';
import { readNamedFile } from './named-file.js';
import { numberOf } from './numbers.js';
import { requireDistinctStarts, requireFreeCells, warnOfUnreachableGoals } from './placement.js';
import type { SourceFile } from './source-file.js';
import { quote, type TextFile, type Warn } from './text-file.js';

const STRATEGY = 'taskAssignmentStrategy';
const STRATEGIES = ['roundrobin', 'roundrobin_fixed', 'greedy'] as const;
const FILE_KEYS = ['mapFile', 'agentFile', 'taskFile'];
const KEYS_OF_2026 = ['agentSize', 'agentCounter', 'delayConfig'];
/** The start kit's. */
export const DEFAULT_AGENT_COUNTER = 10;
const MAX_AGENT_SIZE = 16;
const KEYS = [...FILE_KEYS, ...KEYS_OF_2026, STRATEGY, 'teamSize', 'numTasksReveal', 'version'];

export interface LorrInstance {
  readonly instance: Instance;
  /** Where the files that it is made of were found. */
  readonly files: { readonly mapFile: string; readonly agentFile?: string; readonly taskFile?: string };
  /** How many tasks an agent is given ahead under a 2023 rule. */
  readonly tasksAhead: number;
  /** Only from 2026. It is read on demand, since only an audit needs it. */
  robots?(): Robots;
}

export interface Robots {
  /** The side of a robot's square, in cells. */
  readonly agentSize: number;
  /** The ticks that a move or a turn takes; null if the instance does not say. */
  readonly agentCounter: number | null;
}

/** Reads an instance of the League of Robot Runners, of any year, with the three files that it names. */
export function parseLorrInstance(
  file: TextFile,
  name: string,
  agents: number | undefined,
  options: MapOptions,
): LorrInstance {
  const { warn } = options;
  const config = new JsonFile(file);
  checkKeys(config, warn);
  const teamSize = teamSizeOf(config, agents);
  const reveal = numberOf(config.get('numTasksReveal') ?? 1);
  const rule = ruleOf(config, reveal, teamSize, warn);

  const named = (key: string): SourceFile => readNamedFile(file, config.at(key, ''), [config.get(key) as string], warn);
  const map = named('mapFile');
  const { grid } = readMap(map, options);
  const team = parseCellList(named('agentFile').file);
  requireSingleCells(team, 'a start is one number, row * width + column');
  if (teamSize > team.lines.length) {
    const asked =
      agents === undefined ? `teamSize is ${teamSize}` : `${agents} agents are asked for in place of teamSize`;
    throw config.error('teamSize', `${asked}, but ${team.file.path} has only ${team.lines.length} starts`);
  }
  requireFreeCells(grid, team, 'start', teamSize);
  requireDistinctStarts(grid, team, teamSize);

  const jobs = parseCellList(named('taskFile').file);
  if (rule.kind !== 'pool') {
    requireSingleCells(jobs, `a task under ${rule.kind} is one number; for several errands, remove ${STRATEGY}`);
  }
  requireFreeCells(grid, jobs, 'goal', jobs.lines.length);
  if (jobs.lines.length === 0) warn(jobs.file.at(1, 'there are no tasks, so nobody has anywhere to go'));

  const tasks = { offsets: jobs.offsets, errands: jobs.cells };
  // Every generated file is instance.json, and its map's name says more.
  const ownName = name === 'instance' ? parse(map.path).name : name;
  const instance = { name: ownName, grid, starts: team.cells.slice(0, teamSize), tasks, rule };
  warnOfUnreachableGoals(instance, jobs, warn);
  const hasTicks =
    wordOf(config.get('version')).startsWith('2026') || KEYS_OF_2026.some((key) => config.get(key) !== undefined);
  return {
    instance,
    files: { mapFile: map.path, agentFile: team.file.path, taskFile: jobs.file.path },
    tasksAhead: rule.kind === 'pool' ? 1 : reveal,
    robots: hasTicks ? () => robotsOf(config) : undefined,
  };
}

function robotsOf(config: JsonFile): Robots {
  const agentSize = numberOf(config.get('agentSize') ?? 1);
  if (!(agentSize > 0 && agentSize <= MAX_AGENT_SIZE)) {
    const found = show(config.get('agentSize'));
    throw config.error('agentSize', `agentSize must be above 0 and at most ${MAX_AGENT_SIZE}, not ${found}`);
  }
  return { agentSize, agentCounter: config.wholeNumber('agentCounter') ?? null };
}

function checkKeys(config: JsonFile, warn: Warn): void {
  if (config.get('actualPaths') !== undefined) {
    throw config.error('actualPaths', 'this is a solution, not an instance; check it with `lmapf audit`');
  }
  const known = new Set(KEYS.map((key) => key.toLowerCase()));
  const unknown = config.keys().filter((key) => !known.has(key.toLowerCase()));
  if (unknown.length > 0) {
    warn(config.at(unknown[0], `ignoring ${unknown.slice(0, 5).map(quote).join(', ')}: not a key of an instance`));
  }
  for (const key of FILE_KEYS) {
    if (!config.text(key)) throw config.error(key, `${key} is missing; an instance names ${FILE_KEYS.join(', ')}`);
  }
}

function teamSizeOf(config: JsonFile, agents: number | undefined): number {
  const teamSize = agents ?? config.wholeNumber('teamSize');
  if (teamSize === undefined) throw config.error('teamSize', 'teamSize is missing; add it, or pass --agents');
  if (teamSize >= 1 && teamSize <= LIMITS.agents) return teamSize;
  throw config.error('teamSize', `teamSize must be from 1 to the limit of ${LIMITS.agents}, not ${teamSize}`);
}

function ruleOf(config: JsonFile, reveal: number, teamSize: number, warn: Warn): TaskRule {
  const version = wordOf(config.get('version') ?? '2023');
  if (!/^202[346]\b/.test(version)) {
    throw config.error('version', `version ${quote(version)} is not known; it should be "2024 LoRR" or "2026 LoRR"`);
  }
  const badReveal = (wanted: string): Error =>
    config.error('numTasksReveal', `numTasksReveal must ${wanted}, not ${show(config.get('numTasksReveal'))}`);

  const strategy = config.text(STRATEGY);
  if (strategy !== undefined && version.includes('2023')) {
    const letters = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
    const kind = STRATEGIES.find((known) => letters(known) === letters(strategy));
    if (kind === undefined) throw config.error(STRATEGY, `${quote(strategy)} is not one of ${STRATEGIES.join(', ')}`);
    if (!(Number.isInteger(reveal) && reveal >= 1)) throw badReveal(`be a whole number from 1 under ${kind}`);
    return { kind };
  }
  if (strategy !== undefined) warn(config.at(STRATEGY, `ignoring ${STRATEGY}: from 2024, tasks come from a pool`));
  // The start kit multiplies in single precision, where 1.15 * 100 is 115 and not just under it.
  const poolSize = Math.trunc(Math.fround(Math.fround(reveal) * teamSize));
  if (!(poolSize >= 1 && poolSize <= LIMITS.tasks)) throw badReveal(`give a pool of 1 to ${LIMITS.tasks} tasks`);
  return { kind: 'pool', poolSize };
}

function requireSingleCells({ file, offsets, cells, lines }: CellList, hint: string): void {
  if (cells.length === lines.length) return;
  const record = lines.findIndex((_, index) => offsets[index + 1] > index + 1);
  throw file.error(lines[record], `this line has ${offsets[record + 1] - record} numbers, but ${hint}`);
}
