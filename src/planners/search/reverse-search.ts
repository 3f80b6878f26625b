import { type Graph, manhattan } from '../graph.js';
import { arenaLayout, type SearchArena } from './search-arena.js';
import { openCapacity, Paused, pauseLength, type Tables } from './tables.js';

/** The exports of `assembly/reverse-search.ts`. */
interface Kernel {
  bindGraph(nodes: number, neighbours: number, coordinates: number, costs: number, leastCost: number): void;
  bindLists(wave: number, ready: number, deferred: number, settled: number, fence: number): void;
  bindState(keys: number, expandedAt: number, table: number, paused: number): void;
  clearTable(): void;
  search(centre: number, missing: number, openCapacity: number): number;
}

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
export class ReverseSearch {
  /** Nodes settled by this instance, ever. */
  settledCount = 0;
  private readonly kernel: Kernel;
  private readonly settled: Int32Array;
  private readonly table: Uint16Array;
  private readonly paused: Int32Array;

  constructor(
    private readonly graph: Graph,
    private readonly arena: SearchArena,
    private readonly tables: Tables,
    thread: number,
  ) {
    const { memory } = arena;
    const at = arenaLayout(graph.size, thread);
    this.kernel = new WebAssembly.Instance(arena.kernel, { env: { memory } }).exports as unknown as Kernel;
    this.kernel.bindGraph(graph.size, at.neighbours, at.coordinates, at.costs, arena.leastCost);
    this.kernel.bindLists(at.wave, at.ready, at.deferred, at.settled, at.fence);
    this.kernel.bindState(at.keys, at.expandedAt, at.table, at.paused);
    this.settled = new Int32Array(memory.buffer, at.settled, graph.size);
    this.table = new Uint16Array(memory.buffer, at.table, graph.size + 1);
    this.paused = new Int32Array(memory.buffer, at.paused, pauseLength(graph.size));
  }

  /** Starts a slot afresh from `goal`, and searches until `node` and its neighbours are settled. */
  start(slot: number, goal: number, node: number): void {
    const { paused } = this;
    const key = manhattan(this.graph, goal, node) * this.arena.leastCost;
    paused[Paused.target] = node;
    paused[Paused.threshold] = key;
    paused[Paused.band] = this.arena.leastCost * 3;
    paused[Paused.openCount] = 1;
    paused[Paused.open] = goal * 16;
    paused[Paused.open + 1] = key;
    this.kernel.clearTable();
    this.search(slot, node, CENTRE_AND_ALL_SIDES);
    this.tables.table(slot).set(this.table);
  }

  /** Searches on until `node` and its neighbours are settled, or nothing is left. */
  resume(slot: number, node: number): void {
    const { settled, table: found } = this;
    const table = this.tables.table(slot);
    let missing = +(table[node] === 0) << 4;
    for (let side = 0; side < 4; side++) missing |= +(table[this.graph.neighbours[node * 4 + side]] === 0) << side;
    copyPause(this.tables.paused(slot), this.paused);
    const count = this.search(slot, node, missing);
    for (let i = 0; i < count; i++) table[settled[i] >> 2] = found[settled[i] >> 2];
  }

  private search(slot: number, node: number, missing: number): number {
    const count = this.kernel.search(node, missing, openCapacity(this.graph.size));
    copyPause(this.paused, this.tables.paused(slot));
    this.settledCount += count;
    return count;
  }
}

function copyPause(from: Int32Array, to: Int32Array): void {
  to.set(from.subarray(0, Paused.open + from[Paused.openCount] * 2));
}
