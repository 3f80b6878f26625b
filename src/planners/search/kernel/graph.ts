// `KernelGraph` of `../kernel-graph.ts`. In every kernel a node is named by its byte offset in an array of i32.
export declare const wall: usize;
export declare const neighbours: usize;
export declare const coordinates: usize;
export declare const costs: usize;
export declare const leastCost: i32;
export declare const plainCosts: usize;

export function neighbourOf(node: usize, side: usize): usize {
  return load<usize>(neighbours + node * 4 + side * 4);
}

export function costInto(node: usize, fromSide: usize): i32 {
  return load<i32>(costs + node * 4 + fromSide * 4);
}

/** The least of four lanes, in all of them. */
export function leastLane(lanes: v128): v128 {
  const pairs = i32x4.min_s(lanes, v128.shuffle<i32>(lanes, lanes, 1, 0, 3, 2));
  return i32x4.min_s(pairs, v128.shuffle<i32>(pairs, pairs, 2, 3, 0, 1));
}
