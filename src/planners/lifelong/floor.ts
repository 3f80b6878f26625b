import { findBridges } from '../../domain/bridges.js';
import type { Grid } from '../../domain/grid.js';
import { type Graph, neighbourNodes } from '../core/graph.js';

/** Where a floor is narrow. */
export interface Floor {
  /** For each node, a bit for each side whose edge is a bridge: one that lies on no cycle. */
  readonly bridges: Uint8Array;
  /** For each node of a dead end, the side that leads out of it. Otherwise -1. */
  readonly waysOut: Int8Array;
  /** For each node of a dead end, how many nodes it closes off, itself included. Otherwise 0. */
  readonly deadEndSizes: Int32Array;
  /** For each node, the length of the one-cell-wide passage that it is in, or 0. */
  readonly passageLengths: Int32Array;
  /** The longest passage that is not rare. */
  readonly usualPassage: number;
}

/** A floor as an escort sees it. */
export interface Ways {
  readonly graph: Graph;
  readonly bridges: Uint8Array;
}

/** A bridge leads out of a dead end if the rest of the floor is at least this many times as large. */
const DEAD_END_RATIO = 3;
const RARE_SHARE = 0.03;
const LONG_LANE = 24;

export function surveyFloor(grid: Grid, graph: Graph): Floor {
  const waysOut = new Int8Array(graph.size).fill(-1);
  const deadEndSizes = new Int32Array(graph.size);
  const bridges = new Uint8Array(graph.size);
  for (const { cell, direction, beyond, behind } of findBridges(grid)) {
    bridges[graph.nodeOf[cell]] |= 1 << direction;
    if (beyond < behind * DEAD_END_RATIO) continue;
    waysOut[graph.nodeOf[cell]] = direction;
    deadEndSizes[graph.nodeOf[cell]] = behind;
  }
  const passageLengths = measurePassages(graph);
  const usualPassage = passageLengths.toSorted()[Math.floor(graph.size * (1 - RARE_SHARE))];
  return { bridges, waysOut, deadEndSizes, passageLengths, usualPassage };
}

/** The floor with some nodes walled up. The others keep their numbers. */
export function waysRound(grid: Grid, graph: Graph, closed: Iterable<number>): Ways {
  const blocked = Uint8Array.from(grid.blocked);
  const neighbours = graph.neighbours.slice();
  for (const node of closed) {
    blocked[graph.cellOf[node]] = 1;
    for (let side = 0; side < 4; side++) {
      neighbours[neighbours[node * 4 + side] * 4 + (side ^ 2)] = graph.size;
      neighbours[node * 4 + side] = graph.size;
    }
  }
  const bridges = new Uint8Array(graph.size);
  for (const { cell, direction } of findBridges({ ...grid, blocked })) bridges[graph.nodeOf[cell]] |= 1 << direction;
  return { graph: { ...graph, neighbours }, bridges };
}

/** Whether a node is in a passage with no way round, that is too long for a window to show the way out and in again. */
export function isInLongLane({ bridges, passageLengths }: Floor, node: number): boolean {
  return passageLengths[node] > LONG_LANE && bridges[node] !== 0;
}

function measurePassages(graph: Graph): Int32Array {
  const lengths = new Int32Array(graph.size);
  const isUnmeasured = (node: number): boolean => lengths[node] === 0 && isNarrow(graph, node);
  for (let first = 0; first < graph.size; first++) {
    if (!isUnmeasured(first)) continue;
    const passage = new Set([first]);
    for (const node of passage)
      for (const next of neighbourNodes(graph, node)) if (isUnmeasured(next)) passage.add(next);
    for (const node of passage) lengths[node] = passage.size;
  }
  return lengths;
}

/** With at most two neighbours, and not merely the corner of a room. */
function isNarrow(graph: Graph, node: number): boolean {
  let ways = 0;
  for (let side = 0; side < 4; side++) ways += Number(graph.neighbours[node * 4 + side] !== graph.size);
  if (ways !== 2) return ways < 2;
  const around = neighbourNodes(graph, node);
  return !neighbourNodes(graph, around[0]).some(
    (next) => next !== node && neighbourNodes(graph, around[1]).includes(next),
  );
}
