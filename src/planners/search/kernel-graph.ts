import type { Graph } from '../core/graph.js';
import type { Arena } from '../threads/arena.js';

/** What every kernel reads: the graph, with each node as `node * 4`, and the edge costs. */
export interface KernelGraph {
  readonly memory: WebAssembly.Memory;
  readonly nodes: number;
  readonly wall: number;
  readonly neighbours: Int32Array;
  readonly coordinates: Int32Array;
  /** At `node * 4 + direction`, the cost of the edge that arrives at the node from that direction. */
  readonly costs: Int32Array;
  /** One number: how many edges cost more than `MAX_NARROW_COST`. */
  readonly dearEdges: Int32Array;
  /** The cost of an edge without traffic, which no edge may fall below. */
  readonly leastCost: number;
  /** That cost four times over, for the search to read in place of a node's own. */
  readonly plainCosts: Int32Array;
}

export function allocateKernelGraph(arena: Arena, graph: Graph, leastCost: number): KernelGraph {
  const neighbours = arena.int32(graph.neighbours.length);
  for (let i = 0; i < neighbours.length; i++) neighbours[i] = graph.neighbours[i] * 4;
  const coordinates = arena.int32(graph.coordinates.length);
  coordinates.set(graph.coordinates);
  return {
    memory: arena.memory,
    nodes: graph.size,
    wall: graph.size * 4,
    neighbours,
    coordinates,
    costs: arena.int32((graph.size + 1) * 4).fill(leastCost),
    dearEdges: arena.int32(1),
    leastCost,
    plainCosts: arena.int32(4).fill(leastCost),
  };
}
