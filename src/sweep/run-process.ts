import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { resolve as resolvePath } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../domain/errors.js';
import type { SweptInstance } from './instances.js';
import type { JobOptions } from './jobs.js';
import { type Outcome, outcomeSchema } from './outcome.js';
import { type LocalPlanner, requireUnchanged } from './planners.js';
import type { Order } from './sweep-run.worker.js';

export interface Runnable {
  readonly instance: Pick<SweptInstance, 'packed' | 'agents' | 'freeCells'>;
  readonly planner: LocalPlanner;
  readonly options: JobOptions;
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
  const scratch = audit ? resolvePath(tmpdir(), `lmapf-audit-${randomUUID()}`) : null;
  try {
    requireUnchanged(job.planner);
    const options = { ...chosen, ...job.planner.choice, threads, memoryMb };
    const order = { packed: job.instance.packed, options, parentPid: process.pid, scratch };
    const outcome = await askProcess(order, job.planner.folder, signal);
    if (outcome.status === 'finished') return outcome;
    await setTimeout(SIGNAL_LAG_MS);
    return signal.aborted ? null : outcome;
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
    const kill = (): void => void child.kill('SIGKILL');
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
