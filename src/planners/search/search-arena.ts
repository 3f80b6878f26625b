import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from '../../domain/errors.js';
import type { Graph } from '../graph.js';
import { pauseLength } from './tables.js';

/** The WebAssembly memory that searches work in: the graph and costs once, then scratch space for each thread. */
export interface SearchArena {
  readonly kernel: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly threads: number;
  /** The cost of an edge without traffic, which no edge may fall below. */
  readonly leastCost: number;
  /** At `node * 4 + direction`, the cost of the edge that arrives at the node from that direction. */
  readonly costs: Uint16Array;
}

const PAGE_BYTES = 1 << 16;
/** Offsets stay positive 32-bit integers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

let kernel: WebAssembly.Module | undefined;

/** Byte offsets of the shared arrays and of one thread's, and where that thread's end. */
export function arenaLayout(nodes: number, thread: number): Record<ArenaPart | 'end', number> {
  const column = (nodes + 1) * 4;
  const common = { neighbours: column * 4, coordinates: column * 2, costs: column * 2 };
  const scratch = {
    keys: column,
    expandedAt: column,
    wave: column * 4,
    ready: column,
    deferred: column,
    settled: column,
    fence: pauseLength(nodes) * 8,
    table: column / 2,
    paused: pauseLength(nodes) * 4 + 8,
  };
  const layout = { end: 0 } as Record<ArenaPart | 'end', number>;
  for (const sizes of [common, ...new Array<typeof scratch>(thread + 1).fill(scratch)]) {
    for (const [part, bytes] of Object.entries(sizes)) {
      layout[part as ArenaPart] = layout.end;
      layout.end += Math.ceil(bytes / 64) * 64;
    }
  }
  return layout;
}

type ArenaPart =
  | 'neighbours'
  | 'coordinates'
  | 'costs'
  | 'keys'
  | 'expandedAt'
  | 'wave'
  | 'ready'
  | 'deferred'
  | 'settled'
  | 'fence'
  | 'table'
  | 'paused';

/** An arena for as many of `wantedThreads` as fit in it. */
export function createArena(graph: Graph, leastCost: number, wantedThreads: number): SearchArena {
  let threads = wantedThreads;
  while (threads > 1 && arenaLayout(graph.size, threads - 1).end > MAX_BYTES) threads--;
  const layout = arenaLayout(graph.size, threads - 1);
  const memory = allocate(Math.ceil(layout.end / PAGE_BYTES));
  new Int32Array(memory.buffer, layout.neighbours).set(graph.neighbours.map((node) => node * 4));
  new Int32Array(memory.buffer, layout.coordinates).set(graph.coordinates);
  // The wall node's edges keep a cost that no difference of heuristics equals, so they are never tight.
  const costs = new Uint16Array(memory.buffer, layout.costs, (graph.size + 1) * 4).fill(0xffff);
  costs.fill(leastCost, 0, graph.size * 4);
  kernel ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#dist/reverse-search.wasm')));
  return { kernel, memory, threads, leastCost, costs };
}

function allocate(pages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch {
    throw new InputError(
      'the system refused memory for WebAssembly, which reserves 10 GB of addresses; raise ulimit -v',
    );
  }
}
