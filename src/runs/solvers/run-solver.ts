import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { describeViolation } from '../../domain/violations.js';
import { type Health, HealthWatch } from '../../events/folds/health.js';
import type { InstanceFile } from '../../formats/load-instance.js';
import { DEFAULT_AGENT_COUNTER } from '../../formats/lorr-instance.js';
import { replayOn } from '../../formats/solutions/import-solution.js';
import { readSolution } from '../../formats/solutions/read-solution.js';
import type { SolutionReplay } from '../../formats/solutions/solution-replay.js';
import type { Warn } from '../../formats/text-file.js';
import { type AuditedSolution, auditSolution } from './audit-solution.js';
import { scriptOf } from './solver-command.js';
import { solverFiles } from './solver-files.js';
import { runSolverProcess } from './solver-process.js';

export interface SolverOrder {
  readonly command: string;
  readonly cwd: string;
  /** Undefined for the built-in instance. */
  readonly path: string | undefined;
  readonly file: InstanceFile;
  readonly steps: number;
  readonly seed: number;
  readonly atGoal?: 'stay' | 'vanish';
  readonly allowStarvation?: boolean;
  /** For the whole run. Default: an hour. */
  readonly timeoutMs?: number;
  /** An empty folder, which the caller removes. */
  readonly scratch: string;
  readonly log?: string;
  readonly signal?: AbortSignal;
  readonly warn: Warn;
}

export interface SolvedRun extends AuditedSolution {
  readonly tasksFinished: number;
  /** The steps or ticks that the solver ran for. */
  readonly length: number;
  readonly health: Health;
  readonly elapsedMs: number;
}

/** An `audit-failed` run has written its log. */
export type SolverResult =
  | ({ readonly status: 'finished' } & SolvedRun)
  | { readonly status: 'planner-failed' | 'audit-failed'; readonly error: string; readonly tasksFinished: number };

const DEFAULT_TIMEOUT_MS = 3_600_000;

/** Runs a program that reads an instance and writes a solution, then audits what it wrote. Aborting throws. */
export async function runSolver(order: SolverOrder): Promise<SolverResult> {
  const { file, steps, seed, scratch, signal, timeoutMs = DEFAULT_TIMEOUT_MS } = order;
  const output = join(scratch, 'solution');
  const ticks = steps * (file.robots === undefined ? 1 : (file.robots().agentCounter ?? DEFAULT_AGENT_COUNTER));
  const files = await solverFiles(order.path, file, scratch);
  const script = scriptOf(order.command, { ...files, output, agents: file.instance.starts.length, steps, ticks, seed });
  const { fault, stderr, elapsedMs } = await runSolverProcess(script, order.cwd, timeoutMs, signal);
  signal?.throwIfAborted();
  const failure = (what: string): SolverResult => {
    const error = `the solver ${what}${stderr === '' ? '' : `; its stderr ends:\n${stderr}`}`;
    return { status: 'planner-failed', error, tasksFinished: 0 };
  };
  if (fault !== null) return failure(fault);
  if (!existsSync(output)) return failure('ended without writing {output}');

  // The file's own name means nothing to the user, and would differ from run to run.
  const named = (message: string): string => message.replaceAll(output, '{output}');
  let replay: SolutionReplay;
  try {
    replay = replayOf(output, order, (message) => order.warn(named(message)));
  } catch (error) {
    if (error instanceof InputError) return failure(`wrote what cannot be read: ${named(error.message)}`);
    throw error;
  }
  return judge(replay, order, elapsedMs);
}

function replayOf(output: string, { file, path, atGoal }: SolverOrder, warn: Warn): SolutionReplay {
  const drafts = readSolution(output, warn);
  if (drafts.length > 1) throw new InputError(`${output} has ${drafts.length} solutions, not one`);
  const { name, grid } = file.instance;
  return replayOn(drafts[0], { name, grid, file }, { instance: path ?? name, atGoal, warn });
}

async function judge(replay: SolutionReplay, order: SolverOrder, elapsedMs: number): Promise<SolverResult> {
  const { log, signal, allowStarvation = false } = order;
  const watch = new HealthWatch(replay.instance.grid, replay.initial, allowStarvation);
  const audited = await auditSolution(replay, { log, signal, onFrame: (frame) => watch.observe(frame) });
  const { valid, violations, tasksFinished } = audited.report;
  if (valid && tasksFinished !== null) {
    const length = replay.solution.statedSteps ?? replay.solution.steps;
    return { status: 'finished', ...audited, tasksFinished, length, health: watch.report(), elapsedMs };
  }
  const error = valid
    ? "the solver's tasks cannot be recounted from what it wrote"
    : `the solver's solution is invalid: ${describeViolation(violations[0])}`;
  return { status: 'audit-failed', error, tasksFinished: tasksFinished ?? 0 };
}
