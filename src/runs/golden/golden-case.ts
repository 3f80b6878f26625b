import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { describeSystemError, InputError, messageOf } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import { builtInInstance } from '../../formats/generate-instance.js';
import { loadInstance } from '../../formats/load-instance.js';
import { TextFile, type Warn } from '../../formats/text-file.js';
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
  const file = TextFile.read(path);
  const { instance, agents, minThroughput = null, ...given } = parseCase(file);
  const folder = dirname(path);
  const beside = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  let isModule: boolean;
  try {
    isModule = settingsOf(given).plannerKind === 'module';
  } catch (error) {
    const message = messageOf(error);
    throw file.error(lineOfKey(file, message.split(' ').find((word) => word in given) ?? 'planner'), message);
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

function parseCase(file: TextFile): z.infer<typeof CaseFile> {
  let value: unknown;
  try {
    value = JSON.parse(file.text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1] ?? 0;
    throw file.error(lineAt(file, Number(position)), `not JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
  }
  const parsed = CaseFile.safeParse(value);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys(CaseFile.shape).join(', ');
    throw file.error(lineOfKey(file, issue.keys[0]), `unknown key ${JSON.stringify(issue.keys[0])}; use ${known}`);
  }
  const key = String(issue.path[0] ?? 'the case');
  throw file.error(lineOfKey(file, key), `${key}: ${issue.message}`);
}

function lineOfKey(file: TextFile, key: string): number {
  return lineAt(file, Math.max(0, file.text.indexOf(JSON.stringify(key))));
}

function lineAt(file: TextFile, position: number): number {
  return file.text.slice(0, position).split('\n').length;
}
