import { sharedInt32 } from './shared.js';

// Counters only grow, wrapping at 32 bits, and each has a cache line to itself.
const POSTED = 0;
const CLAIMED = 16;
const DONE = 32;
const FAILED = 48;
const WORK = 64;
const JOBS = 80;
/** In place of a job's kind, once it has run. */
const FINISHED = -1;
const CAPACITY = 4096;
/** A sleeping thread takes about as long to wake as a search takes to run, so it looks for work a while first. */
const SPINS = 20_000;

/** Runs one kind of job, with one thread's scratch space. */
export interface JobRunner {
  /** Gives the work done, in nodes searched. */
  run(a: number, b: number, c: number): number;
}

/** A queue of jobs in shared memory. One thread posts them; any thread, that one too, claims and runs them. */
export class JobBoard {
  /** What all jobs so far have reported. It does not depend on who ran them. */
  work = 0;
  private written = 0;

  constructor(
    /** This thread's, by kind. */
    private readonly runners: readonly JobRunner[],
    readonly memory: Int32Array = sharedInt32(JOBS + CAPACITY * 4),
  ) {}

  get unposted(): number {
    return (this.written - this.memory[POSTED]) | 0;
  }

  get isFull(): boolean {
    return this.unposted === CAPACITY;
  }

  write(kind: number, a: number, b: number, c: number): void {
    const { memory } = this;
    const at = placeOf(this.written);
    memory[at] = kind;
    memory[at + 1] = a;
    memory[at + 2] = b;
    memory[at + 3] = c;
    this.written = (this.written + 1) | 0;
  }

  /** Posts the written jobs and helps to run them. `consume` gets each in order, while later ones may still run. */
  complete(consume?: (index: number) => void): void {
    const { memory, written, unposted: count } = this;
    Atomics.store(memory, POSTED, written);
    if (count > 1) Atomics.notify(memory, POSTED, count - 1);
    for (let index = 0; index < count; index++) {
      this.helpUntilFinished(written - count + index);
      if (memory[FAILED] !== 0) throw new Error('a planning thread failed');
      consume?.(index);
    }
    this.work += Atomics.exchange(memory, WORK, 0) >>> 0;
  }

  /** A worker's whole life. */
  serve(): never {
    for (;;) {
      const posted = Atomics.load(this.memory, POSTED);
      if (!this.runNext()) this.awaitChange(POSTED, posted);
    }
  }

  private helpUntilFinished(job: number): void {
    const { memory } = this;
    for (;;) {
      const done = Atomics.load(memory, DONE);
      if (Atomics.load(memory, placeOf(job)) === FINISHED) return;
      if (!this.runNext()) this.awaitChange(DONE, done);
    }
  }

  /** False if no job is unclaimed. */
  private runNext(): boolean {
    const { memory } = this;
    let job: number;
    do {
      job = Atomics.load(memory, CLAIMED);
      if (job === Atomics.load(memory, POSTED)) return false;
    } while (Atomics.compareExchange(memory, CLAIMED, job, job + 1) !== job);
    const at = placeOf(job);
    try {
      Atomics.add(memory, WORK, this.runners[memory[at]].run(memory[at + 1], memory[at + 2], memory[at + 3]));
    } catch (error) {
      memory[FAILED] = 1;
      throw error;
    } finally {
      Atomics.store(memory, at, FINISHED);
      Atomics.add(memory, DONE, 1);
      // The poster waits only once there is nothing left to claim.
      if (Atomics.load(memory, CLAIMED) === Atomics.load(memory, POSTED)) Atomics.notify(memory, DONE);
    }
    return true;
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

function placeOf(job: number): number {
  return JOBS + (job & (CAPACITY - 1)) * 4;
}
