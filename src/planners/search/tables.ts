import { InputError } from '../../domain/errors.js';
import type { Graph } from '../graph.js';
import { MAX_SCORE } from '../pibt.js';
import type { Arena } from '../threads/arena.js';

// A table holds one 16-bit entry for each node: 0 until the node is settled, then SETTLED plus the low 15 bits of its
// cost to the goal. Planners only compare adjacent nodes, which differ by at most one edge's cost, so nothing is lost.
// The wall node counts as settled, so that no search waits for it.
export const SETTLED = 0x8000;
export const VALUE_MASK = 0x7fff;

/** The heuristic at one settled node minus that at an adjacent one. */
export function rise(fromEntry: number, toEntry: number): number {
  return ((toEntry - fromEntry) << 17) >> 17;
}

/** Where edge costs saturate: low enough for `rise`, and for the dearest path to fit in 31 bits. */
export function maxEdgeCost(graph: Graph): number {
  return Math.min(MAX_SCORE - 1, Math.floor(2 ** 29 / graph.size));
}

/** Writes an agent's four scores for PIBT. False if the table does not yet cover the node and its neighbours. */
export function writeScores(
  table: Uint16Array,
  neighbours: Int32Array,
  node: number,
  scores: Int32Array,
  at: number,
): boolean {
  const here = table[node];
  const east = table[neighbours[node * 4]];
  const south = table[neighbours[node * 4 + 1]];
  const west = table[neighbours[node * 4 + 2]];
  const north = table[neighbours[node * 4 + 3]];
  scores[at] = rise(here, east);
  scores[at + 1] = rise(here, south);
  scores[at + 2] = rise(here, west);
  scores[at + 3] = rise(here, north);
  return (here & east & south & west & north & SETTLED) !== 0;
}

/** The header of a paused search. Its open list follows, two entries for each node. */
export const Paused = { target: 0, threshold: 1, band: 2, openCount: 3, open: 4 } as const;

export interface TableMemory {
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
  readonly nodes: number;
  readonly slots: number;
}

/** Fixed slots in shared memory, each a table and the paused search that can extend it. */
export class Tables {
  private readonly tables: Uint16Array[] = [];
  private readonly addresses: number[] = [];
  private readonly pauses: Int32Array[] = [];

  constructor(readonly memory: TableMemory) {
    const { buffer, byteOffset, nodes, slots } = memory;
    const length = pauseLength(nodes);
    for (let slot = 0; slot < slots; slot++) {
      const offset = byteOffset + slot * Tables.slotBytes(nodes);
      this.pauses.push(new Int32Array(buffer, offset, length));
      this.addresses.push(offset + length * 4);
      this.tables.push(new Uint16Array(buffer, offset + length * 4, nodes + 1));
    }
  }

  static slotBytes(nodes: number): number {
    return Math.ceil((pauseLength(nodes) * 4 + (nodes + 1) * 2) / 64) * 64;
  }

  /**
   * The system commits the memory page by page, as slots come into use. An arena holds only 4 GB, so tables go there
   * only if a kernel has to read them.
   */
  static allocate(nodes: number, slots: number, arena?: Arena): Tables {
    const bytes = slots * Tables.slotBytes(nodes);
    const byteOffset = arena?.allocate(bytes) ?? 0;
    return new Tables({ buffer: arena?.graph.memory.buffer ?? reserve(bytes), byteOffset, nodes, slots });
  }

  table(slot: number): Uint16Array {
    return this.tables[slot];
  }

  addressOf(slot: number): number {
    return this.addresses[slot];
  }

  paused(slot: number): Int32Array {
    return this.pauses[slot];
  }
}

export function reserve(bytes: number): SharedArrayBuffer {
  try {
    return new SharedArrayBuffer(bytes);
  } catch {
    const need = Math.ceil(bytes / 2 ** 20);
    throw new InputError(`the system refused ${need} MB for heuristic tables; use fewer --agents or raise its limit`);
  }
}

/** An open list is roughly a ring around the goal. A search whose list is longer than this runs on until it fits. */
export function openCapacity(nodes: number): number {
  return Math.ceil(8 * Math.sqrt(nodes));
}

export function pauseLength(nodes: number): number {
  return Paused.open + openCapacity(nodes) * 2;
}
