import type { Graph } from '../core/graph.js';
import type { TableShape } from './tables.js';

// A patch is a table that covers a rectangle of the map: this header of 32-bit numbers, then its entries row by row.
const HEADER_ENTRIES = 8;

/** Cells from `left` and `top`, up to but excluding `right` and `bottom`. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export function patchTables(cells: number): TableShape {
  return { entries: HEADER_ENTRIES + cells, pauseLength: 0 };
}

/** The square of this side, on a lattice of such squares, in which a node lies. */
export function squareAround({ coordinates }: Graph, node: number, side: number): Box {
  const [left, top] = [coordinates[node * 2] & -side, coordinates[node * 2 + 1] & -side];
  return { left, top, right: left + side, bottom: top + side };
}

export function union(a: Box, b: Box): Box {
  return {
    left: Math.min(a.left, b.left),
    top: Math.min(a.top, b.top),
    right: Math.max(a.right, b.right),
    bottom: Math.max(a.bottom, b.bottom),
  };
}

export function fits(patch: Uint16Array, { left, top, right, bottom }: Box, margin: number): boolean {
  return (right - left + margin * 2) * (bottom - top + margin * 2) <= patch.length - HEADER_ENTRIES;
}

/** Lays a patch over a box and a margin around it. The next search fills it. */
export function place(patch: Uint16Array, { left, top, right, bottom }: Box, margin: number): void {
  const header = new Int32Array(patch.buffer, patch.byteOffset, HEADER_ENTRIES / 2);
  header.set([left - margin, top - margin, right - left + margin * 2, bottom - top + margin * 2]);
}

/** 0 outside the patch. */
export function entryIn(patch: Uint16Array, { coordinates }: Graph, node: number): number {
  const x = (coordinates[node * 2] - (patch[0] | (patch[1] << 16))) >>> 0;
  const y = (coordinates[node * 2 + 1] - (patch[2] | (patch[3] << 16))) >>> 0;
  return x < patch[4] && y < patch[6] ? patch[HEADER_ENTRIES + y * patch[4] + x] : 0;
}
