import { randomUUID } from 'node:crypto';
import type { Job as QueuedJob, Worker } from 'bullmq';
import { messageOf } from '../../domain/errors.js';
import { PLANNER_NAMES } from '../../planners/names.js';
import { fingerprint } from '../fingerprint.js';
import type { Outcome } from '../outcome.js';
import { findPlanner, type LocalPlanner } from '../planners.js';
import type { Pool } from '../pool.js';
import type { Runnable } from '../run-process.js';
import { describeOutcome, describeRun } from '../tally.js';
import { type Link, pause } from './connection.js';
import { instanceKey, PREFIX, queueOf, ticketSchema } from './tickets.js';

export interface Service {
  readonly pool: Pool;
  /** The user's planners that this worker may run, besides the built-in ones. */
  readonly planners: readonly LocalPlanner[];
  /** How long after this worker falls silent its runs go to another. */
  readonly lockMs: number;
  readonly tell: (line: string) => void;
}

const POLL_MS = 200;
const RENEWALS_PER_LOCK = 5;
/** A run that has been on this many workers when they died may be what kills them. */
const MAX_LOST_WORKERS = 3;

/**
 * Takes jobs until the link's signal. They are fetched by hand, not by BullMQ's loop, because one pool serves several
 * queues and a job should stay with Redis until there is room for it here.
 */
export class Server {
  private readonly planners: readonly LocalPlanner[];
  private readonly inHand = new Set<Promise<void>>();
  private readonly ending = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    private readonly link: Link,
    private readonly service: Service,
  ) {
    // A user's planner comes first, since fewer workers can run it.
    this.planners = [...service.planners, ...PLANNER_NAMES.map((planner) => findPlanner({ planner }, process.cwd()))];
    this.signal = AbortSignal.any([link.signal, this.ending.signal]);
  }

  async serve(): Promise<void> {
    const { pool, tell } = this.service;
    try {
      const queues = await Promise.all([...new Set(this.planners.map(queueOf))].map((name) => this.join(name)));
      tell(`taking runs from ${this.link.address}, up to ${pool.threads} at once`);
      while (!this.signal.aborted) {
        if (!pool.hasRoom || !(await this.takeOne(queues))) await pause(POLL_MS, this.signal);
      }
    } finally {
      this.ending.abort();
      await Promise.all(this.inHand);
    }
  }

  private async join(name: string): Promise<Worker> {
    const { bullmq, client, own } = this.link;
    const { lockMs } = this.service;
    const queue = own(
      new bullmq.Worker(name, null, {
        connection: client,
        prefix: PREFIX,
        lockDuration: lockMs,
        stalledInterval: Math.ceil(lockMs / RENEWALS_PER_LOCK),
        maxStalledCount: MAX_LOST_WORKERS - 1,
      }),
    );
    await queue.waitUntilReady();
    await queue.startStalledCheckTimer();
    return queue;
  }

  private async takeOne(queues: readonly Worker[]): Promise<boolean> {
    const token = randomUUID();
    for (const queue of queues) {
      const queued: QueuedJob | undefined = await queue.getNextJob(token, { block: false });
      if (queued === undefined) continue;
      // Unpacked before the next look at the pool, which must already count this job.
      const job = await this.unpack(queued).catch(messageOf);
      const work = this.carryOut(queued, token, job).finally(() => this.inHand.delete(work));
      this.inHand.add(work);
      return true;
    }
    return false;
  }

  private async unpack(queued: QueuedJob): Promise<NamedJob> {
    if (queued.deferredFailure) throw new Error(`${MAX_LOST_WORKERS} workers died or fell silent while running it`);
    const ticket = ticketSchema.safeParse(queued.data).data;
    if (ticket === undefined) throw new Error('the job is not one of a sweep');
    const { instance, label, options } = ticket;
    const planner = this.planners.find(({ identity }) => identity === ticket.planner);
    if (planner === undefined) throw new Error('the worker was not started with this planner');
    const packed = await this.link.client.getBuffer(instanceKey(ticket));
    if (packed === null || fingerprint(packed) !== instance.content) throw new Error('Redis has lost the instance');
    const name = describeRun(instance.name, instance.agents, label, options.seed);
    return { name, instance: { ...instance, packed }, planner, options };
  }

  /** `job` is the reason, if it cannot be run. The run has its own process, so no step can delay the lock's renewal. */
  private async carryOut(queued: QueuedJob, token: string, job: NamedJob | string): Promise<void> {
    const { pool, lockMs, tell } = this.service;
    const name = typeof job === 'string' ? `job ${queued.id}` : job.name;
    const renewal = setInterval(() => queued.extendLock(token, lockMs).catch(() => {}), lockMs / RENEWALS_PER_LOCK);
    try {
      tell(`${name}: taken`);
      const outcome: Outcome | null =
        typeof job === 'string' ? { status: 'failed', error: job } : await pool.run(job, this.signal);
      if (outcome === null) await queued.moveToWait(token);
      else await queued.moveToCompleted(outcome, token, false);
      tell(`${name}: ${outcome === null ? 'handed back' : describeOutcome(outcome)}`);
    } catch (error) {
      tell(`${name}: dropped, and left to be taken again: ${messageOf(error)}`);
    } finally {
      clearInterval(renewal);
    }
  }
}

interface NamedJob extends Runnable {
  readonly name: string;
}
