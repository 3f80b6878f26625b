import { lowestBit } from '../../domain/ocpg.js';
import { type Graph, manhattan } from '../graph.js';
import { clearTable, Paused, SETTLED, type Tables, VALUE_MASK } from './tables.js';

/** One bucket for each key that can be open at once: more than the dearest edge plus one. */
const BUCKETS = 16384;
const BUCKET_MASK = BUCKETS - 1;
const UNSEEN = 0x7fff_ffff;

/**
 * Reverse Resumable A* (paper §4.3), from the goal towards the agent, with the Manhattan distance as its estimate.
 *
 * It always finishes the key that it is on, which is the exhaustive search of Algorithm 2 run backwards: once the
 * agent's node is settled, so is every node on a cheapest path. Costs may have changed when it resumes. Settled
 * values are never reopened, so each still has a lower neighbour and following them always reaches the goal.
 *
 * One instance is one thread's scratch space; what outlives a call is in the slot.
 */
export class ReverseSearch {
  /** Nodes settled by this instance, ever. */
  settledCount = 0;
  /** The least key, f = g + h, at which each node is queued. */
  private readonly keys: Int32Array;
  /** OPEN is a ring of buckets, each a linked list through `entries`, with one bit in `occupied` if it has any. */
  private readonly heads = new Int32Array(BUCKETS);
  private readonly occupied = new Int32Array(BUCKETS / 32);
  /** Pairs of a node and the offset of the next pair. Offset 0 ends a list. */
  private readonly entries: Int32Array;
  private entriesEnd = 2;

  /** `costs[node * 4 + direction]` is the cost of the edge that arrives at `node` from that direction. */
  constructor(
    private readonly graph: Graph,
    private readonly costs: Uint16Array,
    private readonly tables: Tables,
  ) {
    this.keys = new Int32Array(graph.size + 1).fill(UNSEEN);
    this.keys[graph.size] = -1;
    this.entries = new Int32Array((graph.size * 4 + tables.openCapacity + 2) * 2);
  }

  /** Starts a slot afresh from `goal`, and searches until `node` and its neighbours are settled. */
  start(slot: number, goal: number, node: number): void {
    clearTable(this.tables.table(slot));
    const paused = this.tables.paused(slot);
    const key = manhattan(this.graph, goal, node);
    paused[Paused.target] = node;
    paused[Paused.key] = key;
    paused[Paused.openCount] = 1;
    paused[Paused.open] = goal;
    paused[Paused.open + 1] = key;
    this.resume(slot, node);
  }

  /** Searches on until `node` and its neighbours are settled, or nothing is left. */
  resume(slot: number, node: number): void {
    const paused = this.tables.paused(slot);
    const table = this.tables.table(slot);
    for (let i = 0; i < paused[Paused.openCount]; i++) {
      this.push(paused[Paused.open + i * 2], paused[Paused.open + i * 2 + 1]);
    }
    paused[Paused.key] = this.expand(table, paused[Paused.target], paused[Paused.key], node);
    this.pause(table, paused);
  }

  private push(node: number, key: number): void {
    const { entries, heads } = this;
    const bucket = key & BUCKET_MASK;
    const entry = this.entriesEnd;
    this.keys[node] = key;
    entries[entry] = node;
    entries[entry + 1] = heads[bucket];
    heads[bucket] = entry;
    this.occupied[bucket >> 5] |= 1 << bucket;
    this.entriesEnd = entry + 2;
  }

  /** Expands nodes in order of key, and returns the last key. */
  private expand(table: Uint16Array, target: number, firstKey: number, wanted: number): number {
    const { keys, heads, occupied, entries, costs } = this;
    const { neighbours, coordinates } = this.graph;
    const targetX = coordinates[target * 2];
    const targetY = coordinates[target * 2 + 1];
    let key = firstKey;
    let popped = 0;
    for (;;) {
      const bucket = key & BUCKET_MASK;
      const entry = heads[bucket];
      if (entry === 0) {
        occupied[bucket >> 5] &= ~(1 << bucket);
        const open = (this.entriesEnd >> 1) - 1 - popped;
        if (open === 0 || (table[wanted] !== 0 && this.canPause(table, wanted, open))) break;
        key += this.distanceToOccupied(bucket);
        continue;
      }
      heads[bucket] = entries[entry + 1];
      popped++;
      const node = entries[entry];
      if (table[node] !== 0) continue;

      const dx = coordinates[node * 2] - targetX;
      const dy = coordinates[node * 2 + 1] - targetY;
      table[node] = SETTLED | ((key - magnitude(dx) - magnitude(dy)) & VALUE_MASK);

      // A step changes the estimate by exactly one: down towards the target, up otherwise.
      const at = node * 4;
      const eastKey = key + costs[at] + ((dx >> 31) | 1);
      const southKey = key + costs[at + 1] + ((dy >> 31) | 1);
      const westKey = key + costs[at + 2] + ((-dx >> 31) | 1);
      const northKey = key + costs[at + 3] + ((-dy >> 31) | 1);
      if (eastKey < keys[neighbours[at]]) this.push(neighbours[at], eastKey);
      if (southKey < keys[neighbours[at + 1]]) this.push(neighbours[at + 1], southKey);
      if (westKey < keys[neighbours[at + 2]]) this.push(neighbours[at + 2], westKey);
      if (northKey < keys[neighbours[at + 3]]) this.push(neighbours[at + 3], northKey);
    }
    this.settledCount += popped;
    return key;
  }

  private canPause(table: Uint16Array, wanted: number, open: number): boolean {
    const { neighbours } = this.graph;
    const at = wanted * 4;
    const all =
      table[neighbours[at]] & table[neighbours[at + 1]] & table[neighbours[at + 2]] & table[neighbours[at + 3]];
    return all !== 0 && open <= this.tables.openCapacity;
  }

  /** How many buckets on from `bucket` the next occupied one is. There must be one. */
  private distanceToOccupied(bucket: number): number {
    const { occupied } = this;
    const later = occupied[bucket >> 5] >> bucket;
    if (later !== 0) return lowestBit(later);
    let word = (bucket >> 5) + 1;
    while (occupied[word & (BUCKET_MASK >> 5)] === 0) word++;
    return word * 32 + lowestBit(occupied[word & (BUCKET_MASK >> 5)]) - bucket;
  }

  /** Moves what is left of OPEN into the slot, and leaves the scratch space clean. */
  private pause(table: Uint16Array, paused: Int32Array): void {
    const { keys, heads, occupied, entries } = this;
    let count = 0;
    for (let word = 0; word < occupied.length; word++) {
      for (let rest = occupied[word]; rest !== 0; rest &= rest - 1) {
        const bucket = word * 32 + lowestBit(rest);
        for (let entry = heads[bucket]; entry !== 0; entry = entries[entry + 1]) {
          const node = entries[entry];
          if (table[node] !== 0 || keys[node] === UNSEEN) continue;
          paused[Paused.open + count * 2] = node;
          paused[Paused.open + count++ * 2 + 1] = keys[node];
          keys[node] = UNSEEN;
        }
        heads[bucket] = 0;
      }
      occupied[word] = 0;
    }
    paused[Paused.openCount] = count;

    if (this.entriesEnd > this.graph.size / 2) keys.fill(UNSEEN, 0, this.graph.size);
    else for (let entry = 2; entry < this.entriesEnd; entry += 2) keys[entries[entry]] = UNSEEN;
    this.entriesEnd = 2;
  }
}

function magnitude(value: number): number {
  return (value ^ (value >> 31)) - (value >> 31);
}
