import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from '../../domain/errors.js';
import type { Graph } from '../graph.js';

const PAGE_BYTES = 1 << 16;
const MAX_PAGES = 1 << 16;

/** All that WebAssembly can address. */
export const ARENA_BYTES = MAX_PAGES * PAGE_BYTES;

/** What every kernel reads: the graph, with each neighbour as `node * 4`, and the edge costs. */
export interface KernelGraph {
  readonly memory: WebAssembly.Memory;
  readonly nodes: number;
  readonly neighbours: number;
  readonly coordinates: number;
  /** At `node * 4 + direction`, the cost of the edge that arrives at the node from that direction. */
  readonly costs: Int32Array;
  /** One number: how many edges cost more than `MAX_NARROW_COST`. */
  readonly dearEdges: Int32Array;
  /** The cost of an edge without traffic, which no edge may fall below. */
  readonly leastCost: number;
  /** That cost four times over, for the search to read in place of a node's own. */
  readonly plainCosts: number;
}

/** The memory that the kernels and all threads share. Space is handed out once, before any worker starts. */
export class Arena {
  readonly graph: KernelGraph;
  private readonly memory: WebAssembly.Memory;
  /** Address 0 is left free to mean "none". */
  private end = 64;

  constructor(graph: Graph, leastCost: number) {
    this.memory = refusable(() => new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true }));
    const neighbours = this.int32(graph.neighbours.length);
    for (let i = 0; i < neighbours.length; i++) neighbours[i] = graph.neighbours[i] * 4;
    const coordinates = this.int32(graph.coordinates.length);
    coordinates.set(graph.coordinates);
    const costs = this.int32((graph.size + 1) * 4).fill(leastCost);
    this.graph = {
      memory: this.memory,
      nodes: graph.size,
      neighbours: neighbours.byteOffset,
      coordinates: coordinates.byteOffset,
      costs,
      dearEdges: this.int32(1),
      leastCost,
      plainCosts: this.int32(4).fill(leastCost).byteOffset,
    };
  }

  /** The address of zeroed space that starts a cache line. The system commits it only when it is touched. */
  allocate(bytes: number): number {
    const address = this.end;
    this.end += Math.ceil(bytes / 64) * 64;
    const missingPages = Math.ceil((this.end - this.memory.buffer.byteLength) / PAGE_BYTES);
    if (missingPages > 0) refusable(() => this.memory.grow(missingPages));
    return address;
  }

  int32(length: number): Int32Array {
    const address = this.allocate(length * 4);
    return new Int32Array(this.memory.buffer, address, length);
  }
}

const modules = new Map<string, WebAssembly.Module>();

/** A new instance of a kernel from `assembly/`. Its globals are its own, so each thread needs one. */
export function instantiate<Exports>(kernel: 'reverse-search' | 'repair', memory: WebAssembly.Memory): Exports {
  const path = createRequire(import.meta.url).resolve(`#dist/${kernel}.wasm`);
  const module = modules.get(path) ?? new WebAssembly.Module(readFileSync(path));
  modules.set(path, module);
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}

function refusable<T>(request: () => T): T {
  try {
    return request();
  } catch {
    throw new InputError(
      'the system refused memory for WebAssembly, which reserves 10 GB of addresses; raise ulimit -v or use fewer --agents',
    );
  }
}
