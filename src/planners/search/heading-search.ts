import type { Arena } from '../threads/arena.js';
import type { JobRunner } from '../threads/job-board.js';
import type { JobKind } from '../threads/job-pool.js';
import { instantiate } from '../threads/kernel.js';
import type { KernelGraph } from './kernel-graph.js';

/** The exports of `kernel/heading-search.ts`. */
interface Kernel {
  prepare(): void;
  search(goal: number, start: number, other: number, table: number, stepEstimate: number, margin: number): number;
  costFrom(node: number): number;
  conclude(): void;
}

/** One thread's scratch space, in the arena. */
interface HeadingScratch {
  readonly records: number;
  readonly recordCount: number;
  /** In legs, the node that each record is of. */
  readonly recordNodes: number;
  readonly touched: number;
  readonly buckets: number;
}

/** Beside a node of the search over cells alone. */
const WORK_PER_NODE = 4;

/** The fields of an order: a search to be made, and its result. With `table` 0 only the cost is wanted. */
export const Order = { goal: 0, start: 1, other: 2, table: 3, stepEstimate: 4, margin: 5, cost: 6, size: 8 } as const;

export interface HeadingMemory {
  readonly kernelGraph: KernelGraph;
  readonly landmarks: Uint16Array;
  readonly turnCost: number;
  readonly inLegs: boolean;
  readonly orders: Int32Array;
  readonly scratch: readonly HeadingScratch[];
}

/** `entries` is the size of a table, so in legs a thread's space does not grow with the floor. */
export function allocateHeadingScratch(arena: Arena, entries: number, inLegs: boolean): HeadingScratch {
  const recordCount = entries + 1;
  return {
    records: arena.allocate(recordCount * 32),
    recordCount,
    recordNodes: arena.allocate(inLegs ? recordCount * 4 : 0),
    touched: arena.allocate(entries * 4),
    buckets: arena.allocate(4096 * 4),
  };
}

/** A job is the index of an order. */
export const HEADING_SEARCH: JobKind<HeadingMemory> = {
  name: 'heading-search',
  runner: (memory, thread) => new HeadingSearch(memory, thread),
};

class HeadingSearch implements JobRunner {
  private readonly kernel: Kernel;
  private readonly orders: Int32Array;

  constructor(memory: HeadingMemory, thread: number) {
    this.kernel = instantiate<Kernel>('heading-search', {
      ...memory.kernelGraph,
      ...memory,
      ...memory.scratch[thread],
    });
    this.kernel.prepare();
    this.orders = memory.orders;
  }

  run(index: number): number {
    const { kernel } = this;
    const order = this.orders.subarray(index * Order.size);
    const [goal, start, other, table, stepEstimate, margin] = order;
    const reached = kernel.search(goal, start, other, table, stepEstimate, margin);
    order[Order.cost] = kernel.costFrom(start);
    kernel.conclude();
    return reached * WORK_PER_NODE;
  }
}
