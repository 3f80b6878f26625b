import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { describeSystemError, InputError } from '../domain/errors.js';
import { wordsOf } from '../runs/command-name.js';
import { settingsOf } from '../runs/options.js';
import { fingerprint } from './fingerprint.js';
import { isFile } from './instances.js';

/** A planner as this machine can run it. */
export interface LocalPlanner {
  /** What it is on every machine: a built-in planner's name, or a fingerprint of a user's code. */
  readonly identity: string;
  /** For people. */
  readonly name: string;
  readonly isBuiltIn: boolean;
  readonly choice: PlannerChoice;
  /** Where it runs. */
  readonly folder: string;
}

export interface PlannerChoice {
  readonly planner?: string;
  readonly plannerCmd?: string;
  readonly solverCmd?: string;
  readonly atGoal?: 'stay' | 'vanish';
}

/** Reads a user's files but runs none of them. Paths are relative to `folder`. */
export function findPlanner({ planner, plannerCmd, solverCmd, atGoal }: PlannerChoice, folder: string): LocalPlanner {
  if (solverCmd !== undefined) {
    const identity = fingerprint(
      'solver',
      solverCmd,
      atGoal ?? 'stay',
      ...filesNamedIn(solverCmd, folder).map(readCode),
    );
    return { identity, name: solverCmd, isBuiltIn: false, choice: { solverCmd, atGoal }, folder };
  }
  if (planner === undefined && plannerCmd === undefined)
    throw new InputError('a planner object needs "planner" or "plannerCmd", or "solverCmd"');
  const { planner: name, plannerKind } = settingsOf({ planner, plannerCmd });
  if (plannerKind === 'built-in') return { identity: name, name, isBuiltIn: true, choice: { planner: name }, folder };
  if (plannerCmd !== undefined) {
    const identity = fingerprint('command', plannerCmd, ...filesNamedIn(plannerCmd, folder).map(readCode));
    return { identity, name: plannerCmd, isBuiltIn: false, choice: { plannerCmd }, folder };
  }
  const path = resolve(folder, planner as string);
  const identity = fingerprint('module', ...moduleSources(path));
  return { identity, name, isBuiltIn: false, choice: { planner: path }, folder };
}

/** A result must never be filed under the identity of code that has since been edited. */
export function requireUnchanged({ choice, folder, identity, name }: LocalPlanner): void {
  if (findPlanner(choice, folder).identity === identity) return;
  throw new InputError(`planner ${name} was edited after this command started; start it again`);
}

function filesNamedIn(command: string, folder: string): string[] {
  return wordsOf(command)
    .map((word) => resolve(folder, word))
    .filter(isFile);
}

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.{1,2}\/[^'"\n]*)['"]/g;
const IMPLIED_ENDINGS = ['', '.js', '.ts', '.mjs', '.mts', '.cjs', '.cts', '.json', '/index.js', '/index.ts'];

/** A module and all that it imports by relative path, since a changed helper is a changed planner. */
function moduleSources(entry: string): Buffer[] {
  const paths = new Set([entry]);
  const sources: Buffer[] = [];
  for (const path of paths) {
    const source = readCode(path);
    sources.push(source);
    for (const [, specifier] of source.toString().matchAll(RELATIVE_IMPORT)) {
      const named = resolve(dirname(path), specifier);
      const found = [...IMPLIED_ENDINGS.map((ending) => named + ending), named.replace(/js$/, 'ts')].find(isFile);
      if (found !== undefined) paths.add(found);
    }
  }
  return sources;
}

/** A file's content for a fingerprint. Git changes the line endings of text on Windows, so they do not count. */
export function readCode(path: string): Buffer {
  try {
    const bytes = readFileSync(path);
    const isWindowsText = !bytes.includes(0) && bytes.includes('\r\n');
    return isWindowsText ? Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : bytes;
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
}
