import type { JobRunner } from './jobs.js';
import { sharedInt32 } from './shared.js';

// Counters only grow, wrapping at 32 bits, and each has a cache line to itself.
const POSTED = 0;
const CLAIMED = 16;
const DONE = 32;
const FAILED = 48;
const JOBS = 64;
const CAPACITY = 4096;
/** A sleeping thread takes about as long to wake as a search takes to run, so it looks for work a while first. */
const SPINS = 20_000;

/** A queue of jobs in shared memory. One thread posts them; any thread, that one too, claims and runs them. */
export class JobBoard {
  private written = 0;

  constructor(readonly memory: Int32Array = sharedInt32(JOBS + CAPACITY * 4)) {}

  get unposted(): number {
    return (this.written - this.memory[POSTED]) | 0;
  }

  get isFull(): boolean {
    return this.unposted === CAPACITY;
  }

  write(kind: number, a: number, b: number, c: number): void {
    const { memory } = this;
    const at = JOBS + (this.written & (CAPACITY - 1)) * 4;
    memory[at] = kind;
    memory[at + 1] = a;
    memory[at + 2] = b;
    memory[at + 3] = c;
    this.written = (this.written + 1) | 0;
  }

  /** Posts the written jobs, helps to run them, and returns when all are done. */
  complete(runner: JobRunner): void {
    const { memory, written } = this;
    const sleepersToWake = this.unposted - 1;
    Atomics.store(memory, POSTED, written);
    if (sleepersToWake > 0) Atomics.notify(memory, POSTED, sleepersToWake);
    this.runPosted(runner);
    for (let done = Atomics.load(memory, DONE); done !== written; done = Atomics.load(memory, DONE)) {
      this.awaitChange(DONE, done);
    }
    if (memory[FAILED] !== 0) throw new Error('a planning thread failed');
  }

  /** A worker's whole life. */
  serve(runner: JobRunner): never {
    for (;;) this.awaitChange(POSTED, this.runPosted(runner));
  }

  /** Runs jobs until none is unclaimed, and returns how many had been posted by then. */
  private runPosted(runner: JobRunner): number {
    const { memory } = this;
    for (;;) {
      const job = Atomics.load(memory, CLAIMED);
      if (job === Atomics.load(memory, POSTED)) return job;
      if (Atomics.compareExchange(memory, CLAIMED, job, job + 1) !== job) continue;
      const at = JOBS + (job & (CAPACITY - 1)) * 4;
      try {
        runner.run(memory[at], memory[at + 1], memory[at + 2], memory[at + 3]);
      } catch (error) {
        memory[FAILED] = 1;
        throw error;
      } finally {
        const done = (Atomics.add(memory, DONE, 1) + 1) | 0;
        if (done === Atomics.load(memory, POSTED)) Atomics.notify(memory, DONE);
      }
    }
  }

  private awaitChange(counter: number, seen: number): void {
    if (!this.changesSoon(counter, seen)) Atomics.wait(this.memory, counter, seen);
  }

  /** Apart from the wait: with code after it that has never run, V8 would drop the compiled loop at every exit. */
  private changesSoon(counter: number, seen: number): boolean {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.memory, counter) !== seen) return true;
    return false;
  }
}
