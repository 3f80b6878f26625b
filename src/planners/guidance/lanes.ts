import type { Graph } from '../core/graph.js';

/** A row or column is a lane if it is at least this open, beside the most open one. */
const LANE_OPENNESS = 0.6;
/** Anything wider is a hall, where agents have room to avoid each other. */
const WIDEST_ROAD = 24;

/**
 * A one-way system read from the map: its long open rows and columns, in turn one way and the other. On a map of
 * aisles these are the aisles. The result is 1 for each edge against its lane, in the order of `costs`.
 */
export function edgesAgainstLanes({ size, neighbours, coordinates }: Graph): Uint8Array {
  const against = new Uint8Array(size * 4);
  for (const axis of [0, 1]) {
    const lineOf = (node: number): number => coordinates[node * 2 + 1 - axis];
    const throughCells: number[] = [];
    for (let node = 0; node < size; node++) {
      const isThrough = neighbours[node * 4 + axis] !== size && neighbours[node * 4 + axis + 2] !== size;
      throughCells[lineOf(node)] = (throughCells[lineOf(node)] ?? 0) + Number(isThrough);
    }
    const most = throughCells.reduce((a, b) => Math.max(a, b), 0);
    let lanes = 0;
    const wrongSides = throughCells.map((count) => (count > most * LANE_OPENNESS ? axis + (++lanes % 2) * 2 : null));
    for (let node = 0; node < size; node++) {
      const side = wrongSides[lineOf(node)];
      if (side !== null) against[node * 4 + side] = 1;
    }
  }
  return against;
}

/** Two-way roads: in a corridor, each direction has the half along one wall. The result is as above. */
export function edgesAgainstRoads({ size, neighbours }: Graph): Uint8Array {
  const against = new Uint8Array(size * 4);
  const reachOf = (from: number, side: number): number => {
    let reach = 0;
    for (let node = neighbours[from * 4 + side]; node !== size && reach < WIDEST_ROAD; reach++) {
      node = neighbours[node * 4 + side];
    }
    return reach;
  };
  for (let node = 0; node < size; node++) {
    const reaches = [0, 1, 2, 3].map((side) => reachOf(node, side));
    for (let side = 0; side < 4; side++) {
      const [right, left] = [reaches[(side + 1) & 3], reaches[(side + 3) & 3]];
      const runsAlongRoad = right + left < Math.min(WIDEST_ROAD, reaches[side] + reaches[side ^ 2]);
      against[node * 4 + side] = Number(runsAlongRoad && left < right);
    }
  }
  return against;
}
