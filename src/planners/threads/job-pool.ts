import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { JobBoard, type JobRunner } from './job-board.js';

/** A kind of job. `planning.worker.ts` lists them all, so that a worker can make its own runner. */
export interface JobKind<Memory, Runner extends JobRunner = JobRunner> {
  readonly name: string;
  /** `memory` can be posted to a thread. A job's result must never depend on which thread runs it. */
  runner(memory: Memory, thread: number): Runner;
}

export interface WorkerSetup {
  readonly board: Int32Array;
  readonly kinds: readonly { readonly name: string; readonly memory: unknown }[];
  readonly thread: number;
}

/** Adds a job to the batch. No two jobs of a batch may write the same memory. */
export type AddJob = (a: number, b: number, c: number) => void;

/** Workers start only once a run has shown that it is long enough to repay them. */
const WARM_UP_NODES = 3_000_000;
const AGENTS_PER_JOB = 512;

/** Runs batches of independent jobs on this thread and, where it pays, on others. */
export class JobPool {
  private readonly runners: JobRunner[] = [];
  private readonly board = new JobBoard(this.runners);
  private readonly kinds: WorkerSetup['kinds'][number][] = [];
  private readonly workers: Worker[] = [];
  private vacancies: number;

  constructor(readonly threads: number) {
    this.vacancies = threads - 1;
  }

  /** Must come before the first job. Gives the way to add jobs of this kind, and this thread's runner. */
  register<Memory, Runner extends JobRunner>(kind: JobKind<Memory, Runner>, memory: Memory): [AddJob, Runner] {
    const runner = kind.runner(memory, 0);
    const index = this.runners.push(runner) - 1;
    this.kinds.push({ name: kind.name, memory });
    const add: AddJob = (a, b, c) => {
      if (this.board.isFull) this.finish();
      this.board.write(index, a, b, c);
    };
    return [add, runner];
  }

  /** The nodes searched so far. */
  get work(): number {
    return this.board.work;
  }

  /** Runs the batch. If it has no more than 4,096 jobs, `consume` can take each result in order as it comes. */
  finish(consume?: (index: number) => void): void {
    if (this.board.unposted === 0) return;
    if (this.vacancies > 0 && this.work > WARM_UP_NODES) this.hire();
    this.board.complete(consume);
  }

  /** Runs jobs that each take a range of the agents: the first, the one past the last, and `argument`. */
  finishRanges(add: AddJob, agents: number, argument: number): void {
    for (let first = 0; first < agents; first += AGENTS_PER_JOB) {
      add(first, Math.min(agents, first + AGENTS_PER_JOB), argument);
    }
    this.finish();
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private hire(): void {
    this.vacancies--;
    const script = createRequire(import.meta.url).resolve('#dist/workers/planning.js');
    const workerData: WorkerSetup = { board: this.board.memory, kinds: this.kinds, thread: this.workers.length + 1 };
    try {
      const worker = new Worker(script, { workerData, execArgv: [] });
      // One that cannot start claims no jobs, and one that fails in a job says so on the board.
      this.workers.push(worker.on('error', () => {}));
      worker.unref();
    } catch {
      // The system has no thread to spare. Those that there are give the same result.
      this.vacancies = 0;
    }
  }
}
