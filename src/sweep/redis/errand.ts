import type { Job as QueuedJob } from 'bullmq';
import { messageOf } from '../../domain/errors.js';
import { isShortOfMemory, type Outcome } from '../outcome.js';
import type { Pool } from '../pool.js';
import type { Runnable } from '../run-process.js';
import { describeOutcome } from '../tally.js';
import { pause } from './connection.js';
import type { JobLock } from './lock.js';
import { LOST } from './tickets.js';

/** A job that a worker has taken. */
export interface Errand {
  readonly name: string;
  readonly queued: QueuedJob;
  readonly lock: JobLock;
  /** What to run, or the answer if it cannot be run. */
  readonly task: Runnable | Outcome | typeof LOST;
}

export interface Workplace {
  readonly pool: Pool;
  readonly renewalMs: number;
  readonly signal: AbortSignal;
  readonly tell: (line: string) => void;
}

const RETRY_MS = 2000;
/** BullMQ's greatest. */
const MAX_PRIORITY = 2 ** 21 - 1;

/** Runs a job and answers Redis. The answer is kept and offered again until Redis takes it or the worker stops. */
export async function carryOut(errand: Errand, workplace: Workplace): Promise<void> {
  const { name, task } = errand;
  const { pool, signal, tell } = workplace;
  tell(`${name}: taken`);
  const answer = task === LOST || 'status' in task ? task : await runLocked(task, errand.lock, workplace);
  for (let attempt = 0; ; attempt++) {
    try {
      return tell(`${name}: ${await deliver(errand, answer, pool.memoryMb)}`);
    } catch (error) {
      if (signal.aborted) return tell(`${name}: dropped, and left to be taken again: ${messageOf(error)}`);
      if (attempt === 0) tell(`${name}: Redis did not take the answer, so it is offered again: ${messageOf(error)}`);
      await pause(RETRY_MS, signal);
    }
  }
}

/** The run has its own process, so no step can delay the lock's renewal. Gives null if it was cut short. */
async function runLocked(
  job: Runnable,
  lock: JobLock,
  { pool, renewalMs, signal }: Workplace,
): Promise<Outcome | null> {
  const needless = new AbortController();
  let isRenewing = false;
  const renewal = setInterval(async () => {
    if (isRenewing) return;
    isRenewing = true;
    if ((await lock.hold().catch(() => null)) === 'done') needless.abort();
    isRenewing = false;
  }, renewalMs);
  try {
    return await pool.run(job, AbortSignal.any([signal, needless.signal]));
  } finally {
    clearInterval(renewal);
  }
}

/** Returns what became of the job, in words. */
async function deliver(
  { queued, lock }: Errand,
  answer: Outcome | typeof LOST | null,
  memoryMb: number,
): Promise<string> {
  // Where two workers run one job, the first to finish it wins.
  const isFinished = answer !== LOST && answer?.status === 'finished';
  if ((await lock.hold(isFinished)) !== 'held') return 'left to another worker, which has it too';
  if (answer === null) {
    await queued.moveToWait(lock.token);
    return 'handed back';
  }
  if (answer !== LOST && isShortOfMemory(answer)) {
    await queued.updateData({ ...queued.data, shortage: answer.error });
    await queued.changePriority({ priority: Math.min(memoryMb, MAX_PRIORITY) });
    await queued.moveToWait(lock.token);
    return `left for a worker with more than ${memoryMb} MB: ${answer.error}`;
  }
  await queued.moveToCompleted(answer, lock.token, false);
  return answer === LOST ? 'Redis has lost its data, so the sweep will send it again' : describeOutcome(answer);
}
