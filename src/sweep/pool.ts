import { setMaxListeners } from 'node:events';
import { needsLegs } from '../planners/window-settings.js';
import { memoryBytesOf, threadsOf } from '../runs/options.js';
import type { Outcome } from './outcome.js';
import { type Runnable, runInProcess } from './run-process.js';

export interface PoolLimits {
  /** Threads to keep busy. Default: the cores there are. */
  readonly jobs?: number;
  /** Megabytes for all runs together. Default: nine tenths of what is free. */
  readonly memory?: number;
}

interface Claim {
  readonly threads: number;
  readonly memoryMb: number;
  readonly grant: () => void;
}

/** Runs jobs on this machine, as many at once as its cores and memory allow. */
export class Pool {
  readonly threads: number;
  readonly memoryMb: number;
  private readonly running = new Set<Claim>();
  private readonly waiting = new Set<Claim>();

  constructor({ jobs, memory }: PoolLimits) {
    this.threads = threadsOf({ threads: jobs });
    this.memoryMb = Math.max(1, Math.floor(memoryBytesOf({ memoryMb: memory }) / 2 ** 20));
  }

  /** Whether another job might start at once. */
  get hasRoom(): boolean {
    return this.waiting.size === 0 && this.used('threads') < this.threads;
  }

  /** Waits for room, then runs the job. Gives null if `signal` came first. */
  async run(job: Runnable, signal: AbortSignal): Promise<Outcome | null> {
    setMaxListeners(0, signal);
    const claim = await new Promise<Claim>((resolve) => {
      const wanted = { threads: job.options.threads ?? 1, memoryMb: memoryMbOf(job), grant: () => resolve(wanted) };
      this.waiting.add(wanted as Claim);
      this.admit();
    });
    try {
      // The run is told the whole budget: its own estimate is finer, and should refuse only what cannot fit alone.
      return signal.aborted ? null : await runInProcess(job, this.memoryMb, signal);
    } finally {
      this.running.delete(claim);
      this.admit();
    }
  }

  /** Starts each waiting job that fits, in order. One that is too large for the pool runs alone. */
  private admit(): void {
    for (const claim of this.waiting) {
      const freeThreads = this.threads - this.used('threads');
      if (freeThreads <= 0) return;
      const fits = claim.threads <= freeThreads && this.used('memoryMb') + claim.memoryMb <= this.memoryMb;
      if (!fits && this.running.size > 0) continue;
      this.waiting.delete(claim);
      this.running.add(claim);
      claim.grant();
    }
  }

  private used(resource: 'threads' | 'memoryMb'): number {
    return [...this.running].reduce((total, claim) => total + claim[resource], 0);
  }
}

const PROCESS_MB = 250;

/** For each agent and free cell. The rest, and a user's planner that may be built on them, can have wide tables. */
const BYTES_PER_ENTRY: Readonly<Record<string, number>> = {
  pibt: 0.25,
  tfo: 2.5,
  'tfo-re': 3.5,
  'ptfo-lns': 2.5,
  'ptfo-plus': 2.5,
};
const BYTES_PER_WIDE_ENTRY = 4.5;
/** Where `ptfo-plus` searches in legs, an agent's table has one size on any floor. */
const IN_LEGS = { bytesPerAgent: 20_000, bytesPerCell: 600 };

/** The most that a planner needs. */
function memoryMbOf({ instance, planner }: Runnable): number {
  const { agents, freeCells } = instance;
  const bytes =
    planner.identity === 'ptfo-plus' && needsLegs(agents, freeCells)
      ? IN_LEGS.bytesPerAgent * agents + IN_LEGS.bytesPerCell * freeCells
      : (BYTES_PER_ENTRY[planner.identity] ?? BYTES_PER_WIDE_ENTRY) * freeCells * agents;
  return PROCESS_MB + bytes / 2 ** 20;
}
