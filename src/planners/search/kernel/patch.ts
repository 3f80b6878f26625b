// Where a table keeps a node's entry. `../patch.ts` gives the layout of a patch.
import { coordinates, wall } from './graph';

/** Whether tables are patches. Otherwise each has an entry for every node. */
export declare const inLegs: bool;

const HEADER_BYTES: usize = 16;

/** 0 if the node lies outside the table. */
export function placeIn(table: usize, node: usize): usize {
  if (!inLegs) return table + (node >> 1);
  const x = <u32>(load<i32>(coordinates + node * 2) - load<i32>(table));
  const y = <u32>(load<i32>(coordinates + node * 2, 4) - load<i32>(table, 4));
  const width = load<u32>(table, 8);
  return select<usize>(table + HEADER_BYTES + (y * width + x) * 2, 0, i32(x < width) & i32(y < load<u32>(table, 12)));
}

/** 0 outside the table too, since nothing is ever written at address 0. */
export function entryIn(table: usize, node: usize): i32 {
  return load<u16>(placeIn(table, node));
}

export function clearEntries(table: usize): void {
  if (inLegs) memory.fill(table + HEADER_BYTES, 0, load<u32>(table, 8) * load<u32>(table, 12) * 2);
  else memory.fill(table, 0, wall >> 1);
}
