import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { describeSystemError, InputError, messageOf } from '../../domain/errors.js';
import { ACTION_MODELS } from '../../domain/settings.js';
import { builtInInstance } from '../../formats/generate-instance.js';
import { parseFields } from '../../formats/json-fields.js';
import { JsonFile } from '../../formats/json-file.js';
import { type InstanceFile, readInstance, warnOfWhatRunsLeaveOut } from '../../formats/load-instance.js';
import { quote, TextFile, type Warn } from '../../formats/text-file.js';
import type { HostOptions } from '../load-planner.js';
import { settingsOf } from '../options.js';
import type { RunSummary } from '../run.js';
import type { SolverOrder } from '../solvers/run-solver.js';
import { checkSolverChoice } from '../solvers/solver-command.js';

const ENDING = '.case.json';

/** The ranges of the run's options are `settingsOf`'s to check. */
const CaseFile = z
  .strictObject({
    instance: z.string(),
    agents: z.int().positive(),
    mapName: z.string(),
    cellSize: z.number().positive(),
    planner: z.string(),
    plannerCmd: z.string(),
    plannerCwd: z.string(),
    solverCmd: z.string(),
    atGoal: z.enum(['stay', 'vanish']),
    plannerTimeoutMs: z.number(),
    steps: z.number(),
    seed: z.number(),
    model: z.enum(ACTION_MODELS),
    allowStarvation: z.boolean(),
    delay: z.string(),
    breakdowns: z.array(z.string()),
    failOnStall: z.boolean(),
    refine: z.number(),
    effort: z.number(),
    timeLimitMs: z.number(),
    onConflict: z.enum(['stop', 'wait']),
    record: z.enum(['full', 'moves']),
    minThroughput: z.number().nonnegative(),
    repeats: z.int().min(1).max(1000),
  })
  .partial();

export interface GoldenCase {
  readonly name: string;
  readonly goldenPath: string;
  /** All from the case file. Nothing in the golden log decides what is run. */
  readonly options: HostOptions;
  /** Null if the case demands the golden's exact events. */
  readonly minThroughput: number | null;
  /** How many runs must agree with each other. */
  readonly repeats: number;
  /** Set if another program does the whole run. */
  readonly solver: Pick<SolverOrder, 'command' | 'cwd' | 'path' | 'atGoal'> | null;
  loadInstance(warn: Warn): InstanceFile;
}

/** What a case is judged by, whoever ran it. */
export type CaseRun = Pick<RunSummary, 'status' | 'error' | 'violations' | 'tasksFinished' | 'throughput' | 'stall'>;

/** The cases in a folder, by name, or the one in a case file. */
export function readCases(path: string): GoldenCase[] {
  let files: string[];
  try {
    files = statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
  const cases = files.filter((file) => file.endsWith(ENDING)).sort();
  if (cases.length === 0) throw new InputError(`${path}: no golden case is there; a case is a file NAME${ENDING}`);
  return cases.map(readCase);
}

function readCase(path: string): GoldenCase {
  const json = new JsonFile(TextFile.read(path));
  const {
    instance,
    agents,
    mapName,
    cellSize,
    solverCmd,
    atGoal,
    minThroughput = null,
    repeats = 1,
    ...given
  } = parseCase(json);
  const folder = dirname(path);
  const beside = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  let isModule: boolean;
  try {
    if (solverCmd !== undefined) checkSolverChoice({ ...given, solverCmd });
    isModule = settingsOf(given).plannerKind === 'module';
  } catch (error) {
    const message = messageOf(error);
    const words = message.replace(/^breakdown /, 'breakdowns ').split(' ');
    throw json.error(words.find((word) => word in given || word === 'solverCmd') ?? 'planner', message);
  }
  const planner = isModule ? beside(given.planner as string) : given.planner;
  if (atGoal !== undefined && solverCmd === undefined) throw json.error('atGoal', 'atGoal is only for a solverCmd');
  if (given.plannerCwd !== undefined && given.plannerCmd === undefined) {
    throw json.error('plannerCwd', 'plannerCwd is only for a plannerCmd');
  }
  const name = basename(path, ENDING);
  const instancePath = instance === undefined ? undefined : beside(instance);
  return {
    name,
    goldenPath: join(folder, `${name}.lmapf`),
    options: { record: 'moves', ...given, planner, plannerCwd: beside(given.plannerCwd ?? '.') },
    minThroughput,
    repeats,
    solver: solverCmd === undefined ? null : { command: solverCmd, cwd: folder, path: instancePath, atGoal },
    loadInstance(warn) {
      if (instancePath === undefined) {
        return { kind: 'map', instance: builtInInstance(agents), files: { mapFile: '' }, tasksAhead: 1 };
      }
      const file = readInstance(instancePath, { agents, seed: given.seed, mapName, cellSize, warn });
      if (solverCmd === undefined) warnOfWhatRunsLeaveOut(instancePath, file, warn);
      return file;
    },
  };
}

function parseCase(json: JsonFile): z.infer<typeof CaseFile> {
  const parsed = parseFields(json, CaseFile);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    throw json.error(key, `unknown key ${quote(key)}; use ${Object.keys(CaseFile.shape).join(', ')}`);
  }
  const key = String(issue.path[0]);
  throw json.error(key, `${key}: ${issue.message}`);
}
