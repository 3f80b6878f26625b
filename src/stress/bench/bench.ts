import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Observation, Order } from './orders.js';
import { WorkerProcess } from './worker-process.js';

/** An order's place in the queue, lowest first, and the signal that withdraws it. */
export interface Ticket {
  readonly rank: number;
  readonly signal: AbortSignal;
}

interface Waiting extends Ticket {
  readonly start: () => void;
}

/** A run that goes on this long after it was withdrawn may be hanging, and is worth the start of a new worker. */
const WITHDRAWN_MS = 500;

/** Carries out runs on all cores, in processes that a planner's crash or hang cannot take this one down with. */
export class Bench {
  /** A folder that lasts as long as the bench. */
  readonly scratch = mkdtempSync(join(tmpdir(), 'lmapf-stress-'));
  private readonly workers = new Set<WorkerProcess>();
  private readonly idle: WorkerProcess[] = [];
  private readonly queue: Waiting[] = [];
  private running = 0;
  private started = 0;
  private isClosed = false;

  constructor(readonly threads: number) {}

  /** Rejects with the signal's reason if the order is withdrawn, and with `InputError` if the planner refuses it. */
  async run(order: Order, ticket: Ticket): Promise<Observation> {
    const { signal } = ticket;
    await new Promise<void>((start) => {
      this.queue.push({ ...ticket, start });
      this.admit();
    });
    try {
      signal.throwIfAborted();
      if (this.isClosed) throw new Error('the bench is closed');
      const observation = await this.runOn(this.takeWorker(), order, signal);
      signal.throwIfAborted();
      return observation;
    } finally {
      this.running--;
      // Whoever waits for this run gets to queue its next one first.
      setImmediate(() => this.admit());
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.workers].map((worker) => worker.kill()));
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  private async runOn(worker: WorkerProcess, order: Order, signal: AbortSignal): Promise<Observation> {
    let timer: NodeJS.Timeout | undefined;
    const withdraw = (): void => {
      timer = setTimeout(() => worker.kill(), WITHDRAWN_MS);
    };
    signal.addEventListener('abort', withdraw);
    try {
      return await worker.run(order);
    } finally {
      signal.removeEventListener('abort', withdraw);
      clearTimeout(timer);
      this.idle.push(worker);
    }
  }

  private takeWorker(): WorkerProcess {
    for (let worker = this.idle.pop(); worker !== undefined; worker = this.idle.pop())
      if (worker.isAlive) return worker;
    // Each has a cache of its own, since a file there can be read while it is half written.
    const worker = new WorkerProcess(join(this.scratch, `cache-${this.started++}`));
    this.workers.add(worker);
    return worker;
  }

  private admit(): void {
    this.queue.sort((a, b) => a.rank - b.rank);
    for (; this.running < this.threads && this.queue.length > 0; this.running++) this.queue.shift()?.start();
  }
}
