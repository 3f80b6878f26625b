import type { Queue } from 'bullmq';
import type { Job } from '../jobs.js';
import { type Outcome, outcomeSchema } from '../outcome.js';
import { groupBy } from '../statistics.js';
import type { Recorder } from '../sweep.js';
import type { Link } from './connection.js';
import type { Member } from './roster.js';
import { instanceKey, KEEP_SECONDS, LOST, queueOf, ticketOf, ticketSchema } from './tickets.js';

/** A job that Redis loses this often, with no run ending meanwhile, does not fit there. */
const MAX_LOSSES = 10;

/** A sweep's jobs that share a queue. */
export class Lane {
  readonly pending: Map<string, Job>;
  private readonly queue: Queue;
  private readonly losses = new Map<string, number>();
  private lastSent = new Set<Job>();

  constructor(
    private readonly link: Link,
    jobs: readonly Job[],
    private readonly record: Recorder,
  ) {
    this.queue = link.own(new link.bullmq.Queue(queueOf(jobs[0].planner), link.queueOptions));
    this.pending = new Map(jobs.map((job) => [job.id, job]));
  }

  /** Adds what the queue lacks: everything at first, little after a restarted sweep, and whatever Redis has lost. */
  async submit(): Promise<void> {
    const queued = new Set(
      await this.queue.getRanges(['waiting', 'prioritized', 'active', 'completed', 'failed'], 0, -1),
    );
    const absent = [...this.pending.values()].filter(({ id }) => !queued.has(id));
    // A job that has outlived its evicted list makes BullMQ ignore a new one.
    await Promise.all(absent.filter((job) => this.lastSent.has(job)).map(({ id }) => this.queue.remove(id)));
    this.lastSent = new Set(absent);
    const keep = { age: KEEP_SECONDS };
    for (const own of groupBy(absent, ({ instance }) => [instance.hash, instance.path])) {
      if (this.link.signal.aborted) return;
      const packed = Buffer.from(own[0].instance.packed);
      await this.link.client.set(instanceKey(ticketOf(own[0])), packed, 'EX', KEEP_SECONDS);
      await this.queue.addBulk(
        own.map((job) => ({
          name: 'run',
          data: ticketOf(job),
          opts: { jobId: job.id, removeOnComplete: keep, removeOnFail: keep },
        })),
      );
    }
  }

  async collect(): Promise<void> {
    if (this.pending.size === 0) return;
    for (const id of await this.queue.getRanges(['completed', 'failed'], 0, -1)) {
      const job = this.pending.get(id);
      if (job === undefined) continue;
      const queued = await this.queue.getJob(id);
      if (queued === undefined || queued.returnvalue === LOST) await this.sendAgain(job);
      else if (queued.finishedOn !== undefined) {
        const error = queued.failedReason ?? "the worker's answer is not an outcome";
        await this.settle(job, outcomeSchema.safeParse(queued.returnvalue).data ?? { status: 'failed', error });
        this.losses.clear();
      }
    }
  }

  /** Whether one of the workers runs a job of this queue, or could take one. */
  async isServedBy(workers: readonly Member[]): Promise<boolean> {
    const own = workers.filter(({ queues }) => queues.includes(this.queue.name));
    if (own.length === 0) return false;
    if ((await this.queue.getJobCountByTypes('waiting', 'active')) > 0) return true;
    const [smallest] = await this.queue.getJobs('prioritized', 0, 0, true);
    return smallest === undefined || own.some(({ memoryMb }) => memoryMb > smallest.priority);
  }

  async giveUp(): Promise<void> {
    for (const job of this.pending.values()) {
      const shortage = ticketSchema.safeParse((await this.queue.getJob(job.id))?.data).data?.shortage;
      const flag = job.planner.choice.plannerCmd === undefined ? '--planner' : '--planner-cmd';
      const error =
        shortage === undefined
          ? `no worker has this version of planner ${job.planner.name}; start one with ${flag}`
          : `no worker has enough memory: ${shortage}`;
      await this.settle(job, { status: 'failed', error });
    }
  }

  /** Takes back the jobs that no worker has begun. Outcomes of the others wait in Redis for the next start. */
  async withdraw(): Promise<void> {
    const waiting = await this.queue.getRanges(['waiting', 'prioritized'], 0, -1);
    await Promise.all(waiting.filter((id) => this.pending.has(id)).map((id) => this.queue.remove(id)));
  }

  /** Once the job is out of the queue, `submit` sends it again with its instance. */
  private async sendAgain(job: Job): Promise<void> {
    const losses = (this.losses.get(job.id) ?? 0) + 1;
    this.losses.set(job.id, losses);
    const error = `Redis at ${this.link.address} evicted the job or its instance ${losses} times; raise its maxmemory`;
    if (losses < MAX_LOSSES) await this.queue.remove(job.id);
    else await this.settle(job, { status: 'failed', error });
  }

  /** Redis forgets an outcome only once it is on disk. */
  private async settle(job: Job, outcome: Outcome): Promise<void> {
    await this.record(job, outcome);
    this.pending.delete(job.id);
    await this.queue.remove(job.id);
  }
}
