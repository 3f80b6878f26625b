import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve as resolvePath } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../domain/errors.js';
import { killProcess } from '../runs/hosts/planner-process.js';
import type { SweptInstance } from './instances.js';
import type { JobOptions } from './jobs.js';
import { deservesLog, type LogChoice, type Outcome, outcomeSchema } from './outcome.js';
import { type LocalPlanner, requireUnchanged } from './planners.js';
import type { SolverInstance } from './solver-job.js';
import type { Order } from './sweep-run.worker.js';

export interface Runnable {
  readonly instance: Pick<SweptInstance, 'packed' | 'agents' | 'freeCells'> & Partial<SolverInstance>;
  readonly planner: LocalPlanner;
  readonly options: JobOptions;
  /** Where its log goes, if its outcome is of the chosen kind. */
  readonly log?: { readonly path: string; readonly choice: LogChoice };
}

const KEPT_STDERR = 4000;
/** Ctrl-C reaches a run and its parent together. This is how long the parent's signal may lag. */
const SIGNAL_LAG_MS = 200;

/**
 * Runs a job in a process of its own, so that its memory returns to the system and its crash is only its own.
 * Gives null if `signal` cut it short.
 */
export async function runInProcess(job: Runnable, memoryMb: number, signal: AbortSignal): Promise<Outcome | null> {
  const { audit, threads = 1, ...chosen } = job.options;
  const { solverCmd, atGoal, ...choice } = job.planner.choice;
  const { log } = job;
  const needsScratch = audit || log !== undefined || solverCmd !== undefined;
  // A log is written on the disk where it is to stay, and takes its name when the run has ended.
  const parent = log === undefined ? tmpdir() : dirname(log.path);
  const scratch = needsScratch ? resolvePath(parent, `lmapf-audit-${randomUUID()}`) : null;
  const draft =
    scratch !== null && (log !== undefined || solverCmd === undefined) ? join(scratch, 'run.log') : undefined;
  try {
    requireUnchanged(job.planner);
    const options = { ...chosen, ...choice, threads, memoryMb, log: draft };
    const { packed, path, choices, hash } = job.instance;
    const solver = solverCmd && path && choices && hash ? { command: solverCmd, atGoal, path, choices, hash } : null;
    const order = { packed, solver, options, audit, parentPid: process.pid, scratch };
    const outcome = await askProcess(order, job.planner.folder, signal);
    if (outcome.status !== 'finished') {
      await setTimeout(SIGNAL_LAG_MS);
      if (signal.aborted) return null;
    }
    if (log === undefined || draft === undefined || !deservesLog(outcome, log.choice) || !existsSync(draft))
      return outcome;
    renameSync(draft, log.path);
    return { ...outcome, hasLog: true };
  } catch (error) {
    return { status: 'failed', error: messageOf(error) };
  } finally {
    if (scratch !== null) rmSync(scratch, { recursive: true, force: true });
  }
}

function askProcess(order: Order, cwd: string, signal: AbortSignal): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const child = fork(createRequire(import.meta.url).resolve('#dist/workers/sweep-run.js'), {
      cwd,
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    const kill = (): void => killProcess(child);
    signal.addEventListener('abort', kill);
    let outcome: Outcome | undefined;
    let stderr = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-KEPT_STDERR);
    });
    child.on('message', (message) => {
      outcome = outcomeSchema.safeParse(message).data ?? outcome;
    });
    child.on('error', reject);
    // A planner's own child can hold the pipe open, and `close` would wait for it.
    child.on('exit', () => void setTimeout(1000, null, { ref: false }).then(() => child.stderr?.destroy()));
    child.on('close', (code, cause) => {
      signal.removeEventListener('abort', kill);
      resolve(outcome ?? { status: 'failed', error: describeDeath(code, cause, stderr) });
    });
    // If the order cannot be delivered the process has died, and `close` reports that.
    child.send(order, () => {});
  });
}

function describeDeath(code: number | null, cause: NodeJS.Signals | null, stderr: string): string {
  const how = cause === null ? `exited with status ${code}` : `was killed by ${cause}`;
  const hint = cause === 'SIGKILL' ? 'the system may have run out of memory' : /^.*error:.*/im.exec(stderr)?.[0];
  return `the run's process ${how}${hint === undefined ? '' : `: ${hint.trim()}`}`;
}
