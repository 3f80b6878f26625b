import { type Graph, TILE } from '../core/graph.js';
import type { Arena } from '../threads/arena.js';
import type { JobKind } from '../threads/job-pool.js';
import { instantiate } from '../threads/kernel.js';
import { sharedInt32 } from '../threads/shared.js';
import { type TableMemory, type TableShape, Tables } from './tables.js';

/** The graph's tiles that have a free cell, each as a word of 64 bits. */
export interface Tiling {
  readonly tileCount: number;
  /** For each node, its tile times 64 plus its bit. The wall node has 0. */
  readonly bitOf: Int32Array;
}

interface FloodScratch {
  readonly unreached: number;
  readonly offers: number;
  readonly queues: number;
  readonly table: number;
}

interface FloodMemory extends Tiling {
  readonly memory: WebAssembly.Memory;
  readonly coordinates: Int32Array;
  readonly freeCells: Int32Array;
  readonly tiles: Int32Array;
  readonly queueMask: number;
  readonly tables: TableMemory;
  /** One for each thread. */
  readonly scratch: readonly FloodScratch[];
}

const TILE_FIELDS = 6;
/** Flooding a tile takes about as long as searching this many nodes. */
const NODES_PER_FLOOD = 4;

export function tileGraph({ size, coordinates }: Graph): Tiling {
  const bitOf = sharedInt32(size + 1);
  let tile = -1;
  for (let node = 0; node < size; node++) {
    const [x, y] = [coordinates[node * 2], coordinates[node * 2 + 1]];
    // Nodes are numbered tile by tile.
    if (node === 0 || ((x ^ coordinates[node * 2 - 2]) | (y ^ coordinates[node * 2 - 1])) >= TILE) tile++;
    bitOf[node] = tile * 64 + (y % TILE) * TILE + (x % TILE);
  }
  return { tileCount: tile + 1, bitOf };
}

export function bitTables({ tileCount }: Tiling): TableShape {
  return { entries: tileCount * 4, pauseLength: 0 };
}

export function allocateFlood(
  arena: Arena,
  graph: Graph,
  tiling: Tiling,
  tables: Tables,
  threads: number,
): FloodMemory {
  const { size, neighbours, coordinates } = graph;
  const { tileCount, bitOf } = tiling;
  const freeCells = arena.int32(tileCount * 2);
  const tiles = arena.int32(tileCount * TILE_FIELDS).fill(tileCount);
  for (let node = 0; node < size; node++) {
    const tile = bitOf[node] >> 6;
    freeCells[bitOf[node] >> 5] |= 1 << bitOf[node];
    tiles[tile * TILE_FIELDS + 4] = coordinates[node * 2] & -TILE;
    tiles[tile * TILE_FIELDS + 5] = coordinates[node * 2 + 1] & -TILE;
    for (let side = 0; side < 4; side++) {
      const next = neighbours[node * 4 + side];
      if (next !== size && bitOf[next] >> 6 !== tile) tiles[tile * TILE_FIELDS + side] = bitOf[next] >> 6;
    }
  }
  // A queue holds a tile once at most, and the kernel stores an item before it decides whether to keep it.
  const queueMask = 2 ** (32 - Math.clz32(tileCount)) - 1;
  const scratch = Array.from({ length: threads }, () => ({
    unreached: arena.allocate((tileCount + 1) * 8),
    offers: arena.allocate((tileCount + 1) * 16),
    queues: arena.allocate((queueMask + 1) * 8),
    table: arena.allocate(tileCount * 8),
  }));
  return { ...tiling, memory: arena.memory, coordinates, freeCells, tiles, queueMask, tables: tables.memory, scratch };
}

/** A job is a slot and a goal. */
export const BIT_FLOOD: JobKind<FloodMemory> = {
  name: 'bit-flood',
  runner(memory, thread) {
    const { bitOf, coordinates, tileCount } = memory;
    const scratch = memory.scratch[thread];
    const kernel = instantiate<{ flood(tile: number, x: number, y: number): number }>('bit-flood', {
      ...memory,
      ...scratch,
    });
    const tables = new Tables(memory.tables);
    const table = new Uint16Array(memory.memory.buffer, scratch.table, tileCount * 4);
    return {
      run(slot, goal) {
        const floods = kernel.flood(bitOf[goal] >> 6, coordinates[goal * 2], coordinates[goal * 2 + 1]);
        tables.table(slot).set(table);
        return floods * NODES_PER_FLOOD;
      },
    };
  },
};
