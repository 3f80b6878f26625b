import { MAX_SCORE } from '../core/pibt.js';

// A table holds one 16-bit entry for each node: 0 until the node is settled, then SETTLED plus the low 15 bits of its
// cost to the goal. Planners only compare adjacent nodes, which differ by at most one edge's cost, so that is enough
// until a jam makes an edge dear. A table that is searched while one is becomes wide: each node settled from then on
// has 1 plus its other bits in `highs`. The wall node counts as settled, so that no search waits for it.
export const SETTLED = 0x8000;
export const VALUE_MASK = 0x7fff;

/** An edge that costs more is dear: 15 bits do not give back the difference across it. */
export const MAX_NARROW_COST = 16382;

/** The heuristic at one settled node minus that at an adjacent one, from their entries alone. */
function rise(fromEntry: number, toEntry: number): number {
  return ((toEntry - fromEntry) << 17) >> 17;
}

/** The same in any table. A node without high bits was expanded before any edge was dear. */
export function riseBetween(table: Uint16Array, highs: Uint16Array | null, from: number, to: number): number {
  if (highs === null || highs[from] === 0 || highs[to] === 0) return rise(table[from], table[to]);
  return ((highs[to] - highs[from]) << 15) + (table[to] & VALUE_MASK) - (table[from] & VALUE_MASK);
}

/** Where edge costs saturate. Without wide tables it is low enough for `rise`, and for no path to saturate. */
export function maxEdgeCost(nodesInTable: number, wideTables: boolean): number {
  return wideTables ? MAX_SCORE - 1 : Math.min(MAX_NARROW_COST, Math.floor(2 ** 29 / nodesInTable));
}

/** Writes an agent's four scores for PIBT. False if the table does not yet cover the node and its neighbours. */
export function writeScores(
  table: Uint16Array,
  highs: Uint16Array | null,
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
  if (highs === null) {
    scores[at] = rise(here, east);
    scores[at + 1] = rise(here, south);
    scores[at + 2] = rise(here, west);
    scores[at + 3] = rise(here, north);
  } else {
    for (let side = 0; side < 4; side++) {
      scores[at + side] = riseBetween(table, highs, node, neighbours[node * 4 + side]);
    }
  }
  return (here & east & south & west & north & SETTLED) !== 0;
}
