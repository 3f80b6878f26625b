import { type Graph, manhattan } from '../core/graph.js';
import type { Arena } from '../threads/arena.js';
import type { JobRunner } from '../threads/job-board.js';
import type { JobKind } from '../threads/job-pool.js';
import { instantiate } from '../threads/kernel.js';
import type { KernelGraph } from './kernel-graph.js';
import { openCapacity, Paused, pauseLength, type TableMemory, Tables } from './tables.js';

/** The exports of `kernel/reverse-search.ts`. */
interface Kernel {
  prepare(): void;
  clearTable(): void;
  search(centre: number, missing: number, openCapacity: number, withHighs: boolean): number;
}

/** One thread's scratch space, in the arena. */
export interface SearchScratch {
  readonly keys: number;
  readonly expandedAt: number;
  readonly wave: number;
  readonly ready: number;
  readonly deferred: number;
  readonly fence: number;
  readonly table: number;
  readonly highs: number;
  readonly settled: Int32Array;
  readonly paused: Int32Array;
}

export const SCRATCH_BYTES_PER_NODE = 42;

export function allocateScratch(arena: Arena, nodes: number): SearchScratch {
  // The kernel stores each item before it decides whether to keep it, so every list has room for one more.
  const column = (nodes + 1) * 4;
  return {
    keys: arena.allocate(column),
    expandedAt: arena.allocate(column),
    wave: arena.allocate(column * 4),
    ready: arena.allocate(column),
    deferred: arena.allocate(column),
    fence: arena.allocate(openCapacity(nodes) * 16),
    table: arena.allocate(column / 2),
    highs: arena.allocate(column / 2),
    settled: arena.int32(nodes + 1),
    paused: arena.int32(pauseLength(nodes) + 2),
  };
}

interface SearchMemory {
  readonly graph: Graph;
  readonly kernelGraph: KernelGraph;
  readonly tables: TableMemory;
  /** One for each thread. */
  readonly scratch: readonly SearchScratch[];
}

/** A job is a slot, a goal or `RESUME`, and a node. */
export const REVERSE_SEARCH: JobKind<SearchMemory> = {
  name: 'reverse-search',
  runner: ({ graph, kernelGraph, tables, scratch }, thread) =>
    new ReverseSearch(graph, kernelGraph, new Tables(tables), scratch[thread]),
};
export const RESUME = -1;

const CENTRE_AND_ALL_SIDES = 0b11111;

/**
 * Reverse Resumable A* (paper §4.3), from the goal towards the agent, with the Manhattan distance as its estimate.
 *
 * It settles all nodes under a threshold before it stops, which is the exhaustive search of Algorithm 2 run backwards:
 * once the agent's node is settled, so is every node on a cheapest path. Costs may have changed when it resumes.
 * Settled values are never reopened, so each still has a lower neighbour and following them always reaches the goal.
 *
 * One instance is one thread's scratch space; what outlives a call is in the slot.
 */
export class ReverseSearch implements JobRunner {
  private readonly kernel: Kernel;
  private readonly settled: Int32Array;
  private readonly table: Uint16Array;
  private readonly highs: Uint16Array;
  private readonly paused: Int32Array;

  constructor(
    private readonly graph: Graph,
    private readonly shared: KernelGraph,
    private readonly tables: Tables,
    scratch: SearchScratch,
  ) {
    const { settled, paused } = scratch;
    this.kernel = instantiate<Kernel>('reverse-search', { ...shared, ...scratch });
    this.kernel.prepare();
    this.table = new Uint16Array(shared.memory.buffer, scratch.table, graph.size + 1);
    this.highs = new Uint16Array(shared.memory.buffer, scratch.highs, graph.size + 1);
    this.settled = settled;
    this.paused = paused;
  }

  run(slot: number, goal: number, node: number): number {
    return goal === RESUME ? this.resume(slot, node) : this.start(slot, goal, node);
  }

  /** Starts a slot afresh from `goal`, and searches until `node` and its neighbours are settled. */
  start(slot: number, goal: number, node: number): number {
    const { paused } = this;
    const key = manhattan(this.graph, goal, node) * this.shared.leastCost;
    paused[Paused.target] = node;
    paused[Paused.threshold] = key;
    paused[Paused.band] = this.shared.leastCost * 3;
    paused[Paused.openCount] = 1;
    paused[Paused.open] = goal * 16;
    paused[Paused.open + 1] = key;
    this.kernel.clearTable();
    this.tables.setWide(slot, this.shared.dearEdges[0] > 0);
    const count = this.search(slot, node, CENTRE_AND_ALL_SIDES);
    this.tables.table(slot).set(this.table);
    this.tables.highs(slot)?.set(this.highs);
    return count;
  }

  /** Searches on until `node` and its neighbours are settled, or nothing is left. */
  resume(slot: number, node: number): number {
    const table = this.tables.table(slot);
    let missing = +(table[node] === 0) << 4;
    for (let side = 0; side < 4; side++) missing |= +(table[this.graph.neighbours[node * 4 + side]] === 0) << side;
    if (this.shared.dearEdges[0] > 0 && this.tables.highs(slot) === null) {
      this.tables.setWide(slot, true);
      this.tables.highs(slot)?.fill(0);
    }
    copyPause(this.tables.paused(slot), this.paused);
    const count = this.search(slot, node, missing);
    this.copySettled(count, this.table, table);
    const highs = this.tables.highs(slot);
    if (highs !== null) this.copySettled(count, this.highs, highs);
    return count;
  }

  private copySettled(count: number, from: Uint16Array, to: Uint16Array): void {
    const { settled } = this;
    for (let i = 0; i < count; i++) to[settled[i] >> 2] = from[settled[i] >> 2];
  }

  private search(slot: number, node: number, missing: number): number {
    const count = this.kernel.search(node, missing, openCapacity(this.graph.size), this.tables.highs(slot) !== null);
    copyPause(this.paused, this.tables.paused(slot));
    return count;
  }
}

function copyPause(from: Int32Array, to: Int32Array): void {
  to.set(from.subarray(0, Paused.open + from[Paused.openCount] * 2));
}
