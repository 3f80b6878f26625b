import { regionsOf } from '../../domain/flood.js';
import { freeNeighbour, type Grid, NO_CELL } from '../../domain/grid.js';
import { sharedInt32 } from '../threads/shared.js';

/**
 * The free cells, renumbered as nodes tile by tile so that neighbours share cache lines. The extra node `size`
 * stands for every wall, which spares the hot loops a test. All of it is shared between threads.
 */
export interface Graph {
  readonly size: number;
  /** The node in each direction, at `node * 4 + direction`. */
  readonly neighbours: Int32Array;
  /** x at `node * 2`, y after it. */
  readonly coordinates: Int32Array;
  readonly cellOf: Int32Array;
  readonly nodeOf: Int32Array;
  /** Nodes reach each other if and only if their regions are equal. */
  readonly regions: Int32Array;
}

export const TILE = 8;

export function buildGraph(grid: Grid): Graph {
  const { width, height, blocked } = grid;
  let size = 0;
  for (let cell = 0; cell < blocked.length; cell++) size += 1 - blocked[cell];
  const nodeOf = sharedInt32(blocked.length).fill(size);
  const cellOf = sharedInt32(size);
  const coordinates = sharedInt32(size * 2);
  let count = 0;
  for (let top = 0; top < height; top += TILE) {
    for (let left = 0; left < width; left += TILE) {
      for (let y = top; y < Math.min(top + TILE, height); y++) {
        for (let x = left; x < Math.min(left + TILE, width); x++) {
          if (blocked[y * width + x] !== 0) continue;
          nodeOf[y * width + x] = count;
          cellOf[count] = y * width + x;
          coordinates[count * 2] = x;
          coordinates[count++ * 2 + 1] = y;
        }
      }
    }
  }

  const cellRegions = regionsOf(grid);
  const regions = sharedInt32(size + 1).fill(-1);
  const neighbours = sharedInt32((size + 1) * 4).fill(size);
  for (let node = 0; node < size; node++) {
    regions[node] = cellRegions[cellOf[node]];
    for (let direction = 0; direction < 4; direction++) {
      const cell = freeNeighbour(grid, cellOf[node], direction);
      if (cell !== NO_CELL) neighbours[node * 4 + direction] = nodeOf[cell];
    }
  }
  return { size, neighbours, coordinates, cellOf, nodeOf, regions };
}

/** Gives each node's true distance from one, or -1 where there is no way. Each answer overwrites the one before. */
export function distanceFinder({ size, neighbours }: Graph): (start: number) => Int32Array {
  const distances = new Int32Array(size);
  const queue = new Int32Array(size);
  return (start) => {
    distances.fill(-1);
    queue[0] = start;
    distances[start] = 0;
    for (let i = 0, count = 1; i < count; i++) {
      for (let side = 0; side < 4; side++) {
        const next = neighbours[queue[i] * 4 + side];
        if (next === size || distances[next] >= 0) continue;
        distances[next] = distances[queue[i]] + 1;
        queue[count++] = next;
      }
    }
    return distances;
  };
}

export function manhattan({ coordinates }: Graph, from: number, to: number): number {
  return (
    Math.abs(coordinates[from * 2] - coordinates[to * 2]) +
    Math.abs(coordinates[from * 2 + 1] - coordinates[to * 2 + 1])
  );
}

export function neighbourNodes({ neighbours, size }: Graph, node: number): number[] {
  const found: number[] = [];
  for (let side = 0; side < 4; side++)
    if (neighbours[node * 4 + side] !== size) found.push(neighbours[node * 4 + side]);
  return found;
}
