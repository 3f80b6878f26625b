import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { describeSystemError, InputError, messageOf } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import { builtInInstance } from '../../formats/generate-instance.js';
import { JsonFile } from '../../formats/json-file.js';
import { loadInstance } from '../../formats/load-instance.js';
import { quote, TextFile, type Warn } from '../../formats/text-file.js';
import type { HostOptions } from '../load-planner.js';
import { settingsOf } from '../options.js';

const ENDING = '.case.json';

/** The ranges of the run's options are `settingsOf`'s to check. */
const CaseFile = z
  .strictObject({
    instance: z.string(),
    agents: z.int().positive(),
    planner: z.string(),
    plannerCmd: z.string(),
    plannerTimeoutMs: z.number(),
    steps: z.number(),
    seed: z.number(),
    refine: z.number(),
    effort: z.number(),
    timeLimitMs: z.number(),
    onConflict: z.enum(['stop', 'wait']),
    record: z.enum(['full', 'moves']),
    minThroughput: z.number().nonnegative(),
  })
  .partial();

export interface GoldenCase {
  readonly name: string;
  readonly goldenPath: string;
  /** All from the case file. Nothing in the golden log decides what is run. */
  readonly options: HostOptions;
  /** Null if the case demands the golden's exact events. */
  readonly minThroughput: number | null;
  loadInstance(warn: Warn | undefined): Instance;
}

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
  const { instance, agents, minThroughput = null, ...given } = parseCase(json);
  const folder = dirname(path);
  const beside = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  let isModule: boolean;
  try {
    isModule = settingsOf(given).plannerKind === 'module';
  } catch (error) {
    const message = messageOf(error);
    throw json.error(message.split(' ').find((word) => word in given) ?? 'planner', message);
  }
  const planner = isModule ? beside(given.planner as string) : given.planner;
  const name = basename(path, ENDING);
  return {
    name,
    goldenPath: join(folder, `${name}.lmapf`),
    options: { record: 'moves', ...given, planner, plannerCwd: folder },
    minThroughput,
    loadInstance: (warn) =>
      instance === undefined
        ? builtInInstance(agents)
        : loadInstance(beside(instance), { agents, seed: given.seed, warn }),
  };
}

function parseCase(json: JsonFile): z.infer<typeof CaseFile> {
  const parsed = CaseFile.safeParse(Object.fromEntries(json.keys().map((key) => [key, json.get(key)])));
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    throw json.error(key, `unknown key ${quote(key)}; use ${Object.keys(CaseFile.shape).join(', ')}`);
  }
  const key = String(issue.path[0]);
  throw json.error(key, `${key}: ${issue.message}`);
}
