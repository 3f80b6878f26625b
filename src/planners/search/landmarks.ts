import { distanceFinder, type Graph } from '../core/graph.js';
import type { Arena } from '../threads/arena.js';

export const LANDMARKS = 8;
const FAR = 0xffff;

/** At `node * 8 + landmark`, the true distances from eight nodes, each as far as can be from those before it. */
export function allocateLandmarks(arena: Arena, graph: Graph): Uint16Array {
  const address = arena.allocate((graph.size + 1) * LANDMARKS * 2);
  const table = new Uint16Array(arena.memory.buffer, address, (graph.size + 1) * LANDMARKS);
  const distancesFrom = distanceFinder(graph);
  const nearest = distancesFrom(nodeOfLargestRegion(graph)).slice();
  for (let landmark = 0; landmark < LANDMARKS; landmark++) {
    const distances = distancesFrom(indexOfGreatest(nearest));
    for (let node = 0; node < graph.size; node++) {
      table[node * LANDMARKS + landmark] = Math.min(FAR, Math.max(0, distances[node]));
      nearest[node] = landmark === 0 ? distances[node] : Math.min(nearest[node], distances[node]);
    }
  }
  return table;
}

function indexOfGreatest(values: Int32Array): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

function nodeOfLargestRegion({ size, regions }: Graph): number {
  const sizes = new Int32Array(size);
  let best = 0;
  for (let node = 0; node < size; node++) if (++sizes[regions[node]] > sizes[regions[best]]) best = node;
  return best;
}
