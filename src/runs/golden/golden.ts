import { createReadStream, existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { DamagedLogError, describeSystemError, InputError } from '../../domain/errors.js';
import { describeViolation } from '../../domain/violations.js';
import { describeStall, type Stall } from '../../events/folds/stalls.js';
import { writeFileWhole } from '../../formats/output-file.js';
import type { Warn } from '../../formats/text-file.js';
import {
  describeChange,
  describeDivergences,
  diffLogs,
  type LogDiff,
  type PicturedDivergence,
} from '../../replay/diff.js';
import { withLog } from '../../replay/open-log.js';
import { RecordedBudget } from '../../simulation/budgets.js';
import { describeRevisionChange } from '../options.js';
import { unitsOf } from '../rerun.js';
import { RunDriver } from '../run.js';
import type { CaseRun, GoldenCase } from './golden-case.js';

/** Repeats are spread over this long, so that a clock which counts whole seconds shows too. @internal */
export const CLOCK_TICK_MS = 1100;

export type GoldenMode = 'check' | 'update';

export interface GoldenOptions {
  /** Default: the cores there are. It never changes the result. */
  readonly threads?: number;
  /** A folder for the new log of each case that fails. */
  readonly keep?: string;
}

export interface CaseResult {
  readonly name: string;
  readonly passed: boolean;
  /** Whether the golden log was written. A check never writes it. */
  readonly updated: boolean;
  readonly tasksFinished: number;
  /** Null if there was no golden log to read. */
  readonly goldenTasksFinished: number | null;
  /** With the golden log as side A. */
  readonly firstDivergence: PicturedDivergence | null;
  readonly stall: Stall | null;
  /** The verdict and its reasons, for people. */
  readonly report: string;
}

export interface GoldenResult {
  readonly passed: boolean;
  readonly cases: readonly CaseResult[];
  /** Every case's report: the message for a failed assertion. */
  readonly report: string;
}

interface CommandOptions extends GoldenOptions {
  readonly signal?: AbortSignal;
  readonly warn?: Warn;
  readonly onCase?: (result: CaseResult) => void;
}

/** A new log beside its golden. `problem` says why the golden cannot serve. */
interface Comparison {
  readonly diff: LogDiff | null;
  readonly sameHeader?: boolean;
  readonly plannerChange?: string | null;
  readonly problem: string | null;
}

/** Runs a folder of cases, or one case file, against the golden logs. Throws `InputError` on a bad case. */
export function checkGolden(path: string, options: GoldenOptions = {}): Promise<GoldenResult> {
  return runGolden('check', path, { threads: options.threads, keep: options.keep });
}

/** @internal */
export async function runGolden(mode: GoldenMode, path: string, options: CommandOptions): Promise<GoldenResult> {
  // Loaded on use, so that importing the library does not pay for the schema.
  const goldenCases = (await import('./golden-case.js')).readCases(path);
  const scratch = mkdtempSync(join(tmpdir(), 'lmapf-golden-'));
  const log = join(scratch, 'run.lmapf');
  const cases: CaseResult[] = [];
  try {
    for (const goldenCase of goldenCases) {
      const summary = await runCase(mode, goldenCase, log, options);
      const differences = await repeatCase(mode, goldenCase, log, options);
      if (summary.status === 'interrupted' || options.signal?.aborted) break;
      const result = await judge(mode, goldenCase, summary, log, differences);
      cases.push(result);
      options.onCase?.(result);
      if (!result.passed && options.keep !== undefined && existsSync(log)) await keepLog(log, goldenCase, options.keep);
      rmSync(log, { force: true });
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  const passed = cases.length === goldenCases.length && cases.every((result) => result.passed);
  return { passed, cases, report: [...cases.map(({ report }) => report), tally(cases)].join('\n') };
}

/** @internal */
export function tally(cases: readonly CaseResult[]): string {
  const failed = cases.filter(({ passed }) => !passed).length;
  const updated = cases.filter((result) => result.updated).length;
  const counts = { ok: cases.length - failed - updated, updated, failed };
  const parts = Object.entries(counts).flatMap(([word, count]) => (count > 0 ? [`${count} ${word}`] : []));
  return parts.join(', ') || 'no case was finished';
}

async function runCase(
  mode: GoldenMode,
  goldenCase: GoldenCase,
  log: string,
  options: CommandOptions,
): Promise<CaseRun> {
  const { threads, signal, warn = (message) => process.emitWarning(message) } = options;
  if (goldenCase.solver !== null) {
    return (await import('./solver-case.js')).runSolverCase(goldenCase, goldenCase.solver, log, { signal, warn });
  }
  // Under a time limit, exact moves can be had only by allowing the work that the golden run got done.
  const repeatsWork =
    mode === 'check' && goldenCase.minThroughput === null && goldenCase.options.timeLimitMs !== undefined;
  const budget = repeatsWork ? await recordedBudget(goldenCase.goldenPath) : undefined;
  return new RunDriver(
    goldenCase.loadInstance(warn).instance,
    { ...goldenCase.options, threads, signal, log },
    { budget },
  ).start();
}

/** How the first of a case's further runs that differs from `log` does so. */
async function repeatCase(
  mode: GoldenMode,
  goldenCase: GoldenCase,
  log: string,
  options: CommandOptions,
): Promise<string[]> {
  const again = `${log}.again`;
  for (let run = 2; run <= goldenCase.repeats && existsSync(log) && !options.signal?.aborted; run++) {
    await setTimeout(CLOCK_TICK_MS / (goldenCase.repeats - 1));
    rmSync(again, { force: true });
    const { error } = await runCase(mode, goldenCase, again, { ...options, warn() {} });
    if (error !== null) return [`in run ${run}, ${error}`];
    const diff = await withLog(log, (first) => withLog(again, (other) => diffLogs(first, other)));
    if (!diff.identical) return ['two runs of one seed differ', ...describeDivergences(diff, 'run 1', `run ${run}`)];
  }
  return [];
}

async function recordedBudget(path: string): Promise<RecordedBudget> {
  const units = new Map<number, number>();
  await withLog(path, async (log) => {
    for await (const { events, state } of log.frames()) units.set(state.step, unitsOf(events));
  }).catch(problemOf);
  return new RecordedBudget((step) => units.get(step) ?? 0);
}

async function judge(
  mode: GoldenMode,
  goldenCase: GoldenCase,
  summary: CaseRun,
  log: string,
  differences: readonly string[],
): Promise<CaseResult> {
  const { name, goldenPath, minThroughput } = goldenCase;
  const { diff, sameHeader, problem, plannerChange } = await compare(goldenPath, log);
  const reasons = faultsOf(summary, minThroughput);
  if (reasons.length === 0) reasons.push(...differences);
  const updated = mode === 'update' && reasons.length === 0 && !(diff?.identical && sameHeader);
  if (updated) await writeFileWhole(goldenPath, createReadStream(log));

  if (mode === 'check' && problem !== null) reasons.push(`${problem}; "lmapf golden update" records it`);
  const endsOnFault = summary.status !== 'finished' && diff?.firstDivergence?.type === 'end';
  if (mode === 'check' && minThroughput === null && diff !== null && !endsOnFault) {
    reasons.push(...describeDivergences(diff, 'golden', 'now'));
  }
  const passed = reasons.length === 0;
  const { tasksFinished, stall } = summary;
  const notes = [
    ...(plannerChange && mode === 'check' ? [plannerChange] : []),
    ...(stall !== null && summary.status !== 'stalled' ? [`warning: the run stalls: ${describeStall(stall)}`] : []),
  ];
  const goldenTasksFinished = diff?.a.tasksFinished ?? null;
  const tasks = goldenTasksFinished === null ? tasksFinished : describeChange(goldenTasksFinished, tasksFinished);
  const verdict = passed ? (updated ? 'updated' : 'ok') : 'FAILED';
  const lines = [
    `${verdict.padEnd(7)} ${name}: tasks finished ${tasks}`,
    ...[...notes, ...reasons].flatMap((text) => text.split('\n')).map((line) => line && `  ${line}`),
  ];
  const firstDivergence = diff?.firstDivergence ?? null;
  return {
    name,
    passed,
    updated,
    tasksFinished,
    goldenTasksFinished,
    firstDivergence,
    stall,
    report: lines.join('\n'),
  };
}

/** What fails a case whatever its golden log holds. */
function faultsOf({ error, violations, throughput, status, stall }: CaseRun, minThroughput: number | null): string[] {
  if (error !== null) return [error];
  if (violations.length > 0) return [`the planner proposed an invalid move: ${describeViolation(violations[0])}`];
  if (status === 'stalled' && stall !== null) return [`the run stalls: ${describeStall(stall)}`];
  if (minThroughput === null || throughput >= minThroughput) return [];
  return [`the throughput is ${+throughput.toFixed(4)} tasks a step, below the floor of ${minThroughput}`];
}

async function compare(goldenPath: string, logPath: string): Promise<Comparison> {
  // A solver that failed has left nothing to compare.
  if (!existsSync(logPath)) return { diff: null, problem: null };
  if (!existsSync(goldenPath)) return { diff: null, problem: `${goldenPath} does not exist` };
  return withLog(goldenPath, (golden) =>
    withLog(logPath, async (log): Promise<Comparison> => {
      const diff = await diffLogs(golden, log);
      if (diff.a.damage !== null) return { diff: null, problem: diff.a.damage };
      let problem: string | null = null;
      if (log.header.record === 'full' && !diff.guidanceCompared) problem = `${goldenPath} lacks the case's guidance`;
      if (golden.firstStep > 0) problem = `${goldenPath} is a branch, not a whole run`;
      const [then, now] = [golden.header.source, log.header.source];
      const plannerChange =
        then.kind === 'run' && now.kind === 'run' ? describeRevisionChange(then.settings, now.settings) : null;
      const sameHeader = problem === null && isDeepStrictEqual(golden.header, log.header);
      return { diff, sameHeader, plannerChange, problem };
    }),
  ).catch((error) => ({ diff: null, problem: problemOf(error) }));
}

/** An unreadable golden fails its own case and no other. */
function problemOf(error: unknown): string {
  if (error instanceof InputError || error instanceof DamagedLogError) return error.message;
  throw error;
}

async function keepLog(log: string, { name, goldenPath }: GoldenCase, folder: string): Promise<void> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`${folder}: cannot be written: ${describeSystemError(error)}`);
  }
  const [kept, goldens] = [statSync(folder), statSync(dirname(goldenPath))];
  if (kept.dev === goldens.dev && kept.ino === goldens.ino) {
    throw new InputError(`${folder}: keeping new logs there would replace the golden ones`);
  }
  await writeFileWhole(join(folder, `${name}.lmapf`), createReadStream(log));
}
