import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { RepairMemory } from '../lns/repairs.js';
import type { Tables } from '../search/tables.js';
import { JobBoard } from './job-board.js';
import { type JobMemory, JobRunner } from './jobs.js';

/** Workers start only once a run has shown that it is long enough to repay them. */
const WARM_UP_NODES = 3_000_000;

/** Runs batches of independent jobs on this thread and, where it pays, on others. */
export class JobPool {
  private readonly board = new JobBoard();
  private runner: JobRunner;
  private readonly workers: Worker[] = [];
  private vacancies: number;

  constructor(
    private memory: JobMemory,
    private readonly tables: Tables,
  ) {
    this.runner = new JobRunner(memory, 0, tables);
    this.vacancies = memory.scratch.length - 1;
  }

  /** Must come before the first job. */
  enableRepairs(repairs: RepairMemory): void {
    this.memory = { ...this.memory, repairs };
    this.runner = new JobRunner(this.memory, 0, this.tables);
  }

  /** No two jobs of a batch may touch the same slot. */
  add(kind: number, a: number, b: number, c = 0): void {
    if (this.board.isFull) this.finish();
    this.board.write(kind, a, b, c);
  }

  finish(): void {
    if (this.board.unposted === 0) return;
    if (this.vacancies > 0 && this.runner.search.settledCount > WARM_UP_NODES) this.hire();
    this.board.complete(this.runner);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private hire(): void {
    this.vacancies--;
    const script = createRequire(import.meta.url).resolve('#dist/workers/planning.js');
    const workerData = { board: this.board.memory, memory: this.memory, thread: this.workers.length + 1 };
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
