import type { Queue } from 'bullmq';
import { type Job, VERSION } from '../jobs.js';
import { type Outcome, outcomeSchema } from '../outcome.js';
import { groupBy } from '../statistics.js';
import type { Recorder } from '../sweep.js';
import { type Link, pause } from './connection.js';
import { BUILT_IN_QUEUE, instanceKey, KEEP_SECONDS, PREFIX, queueOf, ticketOf } from './tickets.js';

const POLL_MS = 200;
const REVIEW_MS = 2000;
/** How long a user's planner may wait for a worker that has it, once all else is done and other workers stand idle. */
const PATIENCE_MS = 10_000;

/** Puts the jobs on their queues and records each outcome once, as workers deliver it. */
export async function dispatch(link: Link, jobs: Job[], record: Recorder, tell: (line: string) => void): Promise<void> {
  const lanes = groupBy(jobs, ({ planner }) => queueOf(planner)).map((own) => new Lane(link, own, record));
  const everyWorker = openQueue(link, BUILT_IN_QUEUE);
  let servedAt = performance.now();
  let reviewedAt = -Infinity;
  let workers = -1;
  for (; !link.signal.aborted; await pause(POLL_MS, link.signal)) {
    for (const lane of lanes) await lane.collect();
    const open = lanes.filter(({ pending }) => pending.size > 0);
    if (open.length === 0) return;
    if (performance.now() - reviewedAt < REVIEW_MS) continue;

    for (const lane of open) await lane.submit();
    const count = await everyWorker.getWorkersCount();
    if (count !== workers) {
      tell(count > 0 ? `workers: ${count}` : `waiting for \`lmapf worker\`, version ${VERSION}, on ${link.address}`);
    }
    workers = count;
    reviewedAt = performance.now();
    const counts = await Promise.all(open.map(({ queue }) => queue.getWorkersCount()));
    if (workers === 0 || counts.some((own) => own > 0)) servedAt = reviewedAt;
    if (reviewedAt - servedAt > PATIENCE_MS) for (const lane of open) await lane.giveUp();
  }
  for (const lane of lanes) await lane.withdraw();
}

function openQueue({ bullmq, client, own }: Link, name: string): Queue {
  return own(new bullmq.Queue(name, { connection: client, prefix: PREFIX }));
}

/** The jobs that share a queue. */
class Lane {
  readonly queue: Queue;
  readonly pending: Map<string, Job>;

  constructor(
    private readonly link: Link,
    jobs: readonly Job[],
    private readonly record: Recorder,
  ) {
    this.queue = openQueue(link, queueOf(jobs[0].planner));
    this.pending = new Map(jobs.map((job) => [job.id, job]));
  }

  /** Adds what the queue lacks: everything at first, little after a restarted sweep, all again if Redis lost its data. */
  async submit(): Promise<void> {
    const queued = new Set(await this.queue.getRanges(['waiting', 'active', 'completed', 'failed'], 0, -1));
    const absent = [...this.pending.values()].filter(({ id }) => !queued.has(id));
    const keep = { age: KEEP_SECONDS };
    for (const own of groupBy(absent, ({ instance }) => [instance.hash, instance.path])) {
      if (this.link.signal.aborted) return;
      await this.link.client.set(
        instanceKey(ticketOf(own[0])),
        Buffer.from(own[0].instance.packed),
        'EX',
        KEEP_SECONDS,
      );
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
      const queued = job && (await this.queue.getJob(id));
      if (job === undefined || queued?.finishedOn === undefined) continue;
      const error = queued.failedReason ?? "the worker's answer is not an outcome";
      await this.settle(job, outcomeSchema.safeParse(queued.returnvalue).data ?? { status: 'failed', error });
    }
  }

  async giveUp(): Promise<void> {
    for (const job of this.pending.values()) {
      const flag = job.planner.choice.plannerCmd === undefined ? '--planner' : '--planner-cmd';
      const error = `no worker has this version of planner ${job.planner.name}; start one with ${flag}`;
      await this.settle(job, { status: 'failed', error });
    }
  }

  /** Takes back the jobs that no worker has begun. Outcomes of the others wait in Redis for the next start. */
  async withdraw(): Promise<void> {
    const waiting = await this.queue.getRanges(['waiting'], 0, -1);
    await Promise.all(waiting.filter((id) => this.pending.has(id)).map((id) => this.queue.remove(id)));
  }

  /** Redis forgets an outcome only once it is on disk. */
  private async settle(job: Job, outcome: Outcome): Promise<void> {
    await this.record(job, outcome);
    this.pending.delete(job.id);
    await this.queue.remove(job.id);
  }
}
