import { randomUUID } from 'node:crypto';
import type { Job as QueuedJob, Worker } from 'bullmq';
import { PLANNER_NAMES } from '../../planners/names.js';
import { fingerprint } from '../fingerprint.js';
import { findPlanner, type LocalPlanner } from '../planners.js';
import type { Pool } from '../pool.js';
import { describeRun } from '../tally.js';
import { type Link, pause } from './connection.js';
import { carryOut, type Errand } from './errand.js';
import { JobLock } from './lock.js';
import { announce, leave, type Member } from './roster.js';
import { instanceKey, LOST, queueOf, ticketSchema } from './tickets.js';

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
const MAX_RENEWAL_MS = 3000;
/** After an outage every lock has lapsed. No job is taken for this long, in which their holders take them back. */
const RECOVERY_MS = MAX_RENEWAL_MS + 2000;
/** How long a queue is left alone once it has only jobs that are too large for this worker. */
const TOO_LARGE_MS = 2000;
/** A run that has been on this many workers when they died may be what kills them. */
const MAX_LOST_WORKERS = 3;

/**
 * Takes jobs until the link's signal. They are fetched by hand, not by BullMQ's loop, because one pool serves several
 * queues and a job should stay with Redis until there is room for it here.
 */
export class Server {
  private readonly planners: readonly LocalPlanner[];
  private readonly member: Member;
  private readonly inHand = new Set<Promise<void>>();
  /** Each queue, with the time before which nothing is taken from it. */
  private readonly queues = new Map<Worker, number>();
  private readonly ending = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    private readonly link: Link,
    private readonly service: Service,
  ) {
    // A user's planner comes first, since fewer workers can run it.
    this.planners = [...service.planners, ...PLANNER_NAMES.map((planner) => findPlanner({ planner }, process.cwd()))];
    const queues = [...new Set(this.planners.map(queueOf))];
    this.member = { id: randomUUID(), queues, memoryMb: service.pool.memoryMb };
    this.signal = AbortSignal.any([link.signal, this.ending.signal]);
  }

  async serve(): Promise<void> {
    const { pool, lockMs, tell } = this.service;
    const { client, address } = this.link;
    try {
      for (const name of this.member.queues) this.queues.set(await this.join(name), 0);
      client.on('ready', () => this.restAll());
      tell(`taking runs from ${address}, up to ${pool.threads} at once in ${pool.memoryMb} MB`);
      for (let heardAt = performance.now(); !this.signal.aborted; ) {
        await announce(client, this.member);
        // Redis can also fall silent with the connection kept.
        if (performance.now() - heardAt > lockMs / 2) this.restAll();
        heardAt = performance.now();
        if (!pool.hasRoom || !(await this.takeOne())) await pause(POLL_MS, this.signal);
      }
    } finally {
      this.ending.abort();
      await Promise.all(this.inHand);
    }
    await leave(client, this.member);
  }

  private restAll(): void {
    for (const queue of this.queues.keys()) this.queues.set(queue, performance.now() + RECOVERY_MS);
  }

  private async join(name: string): Promise<Worker> {
    const { bullmq, queueOptions, own } = this.link;
    const { lockMs } = this.service;
    const queue = own(
      new bullmq.Worker(name, null, {
        ...queueOptions,
        lockDuration: lockMs,
        stalledInterval: Math.ceil(lockMs / RENEWALS_PER_LOCK),
        maxStalledCount: MAX_LOST_WORKERS - 1,
      }),
    );
    await queue.waitUntilReady();
    await queue.startStalledCheckTimer();
    return queue;
  }

  private async takeOne(): Promise<boolean> {
    const { pool, lockMs, tell } = this.service;
    const token = randomUUID();
    for (const [queue, restsUntil] of this.queues) {
      if (performance.now() < restsUntil) continue;
      const queued: QueuedJob | undefined = await queue.getNextJob(token, { block: false });
      if (queued === undefined) continue;
      // Jobs come in order of priority, so all that are left have been too large too.
      if (queued.priority >= pool.memoryMb) {
        this.queues.set(queue, performance.now() + TOO_LARGE_MS);
        // If the lock has lapsed, the job goes back by itself.
        await queued.moveToWait(token).catch(() => {});
        continue;
      }
      const lock = new JobLock(this.link.client, queue, queued.id as string, token, lockMs);
      // Unpacked before the next look at the pool, which must already count this job.
      const errand = { queued, lock, ...(await this.unpack(queued)) };
      const renewalMs = Math.min(MAX_RENEWAL_MS, lockMs / RENEWALS_PER_LOCK);
      const work = carryOut(errand, { pool, renewalMs, signal: this.signal, tell });
      this.inHand.add(work);
      void work.finally(() => this.inHand.delete(work));
      return true;
    }
    return false;
  }

  private async unpack(queued: QueuedJob): Promise<Pick<Errand, 'name' | 'task'>> {
    const ticket = ticketSchema.safeParse(queued.data).data;
    // An evicted job leaves its number in the queue.
    if (ticket === undefined) return { name: `job ${queued.id}`, task: LOST };
    const { instance, label, options } = ticket;
    const name = describeRun(instance.name, instance.agents, label, options.seed);
    const failure = (error: string): Pick<Errand, 'name' | 'task'> => ({ name, task: { status: 'failed', error } });
    if (queued.deferredFailure) return failure(`${MAX_LOST_WORKERS} workers died or fell silent while running it`);
    const planner = this.planners.find(({ identity }) => identity === ticket.planner);
    if (planner === undefined) return failure('the worker was not started with this planner');
    const packed = await this.link.client.getBuffer(instanceKey(ticket));
    if (packed === null || fingerprint(packed) !== instance.content) return { name, task: LOST };
    return { name, task: { instance: { ...instance, packed }, planner, options } };
  }
}
