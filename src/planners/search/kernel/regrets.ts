// The table of a heading search. A node's entry holds four bits for each side: how much dearer it is to leave that way
// than the best way, if the agent faces it already. 0 is an entry that the search did not reach.
import { leastLane } from './graph';

/** What a quarter turn adds to the cost of a path. */
export declare const turnCost: i32;

export function packRegrets(regrets: v128): i32 {
  const fine = i32x4.shr_s(i32x4.add(regrets, i32x4.splat(3)), 2);
  const medium = i32x4.shr_s(i32x4.add(regrets, i32x4.splat(36)), 3);
  const coarse = i32x4.shr_s(i32x4.add(regrets, i32x4.splat(136)), 4);
  const codes = i32x4.min_s(
    i32x4.min_s(i32x4.max_s(fine, i32x4.splat(0)), medium),
    i32x4.min_s(coarse, i32x4.splat(15)),
  );
  const placed = i32x4.mul(i32x4.sub(i32x4.splat(15), codes), i32x4(1, 16, 256, 4096));
  const pairs = v128.or(placed, v128.shuffle<i32>(placed, placed, 1, 0, 3, 2));
  return i32x4.extract_lane(pairs, 0) | i32x4.extract_lane(pairs, 2);
}

export function unpackRegrets(entry: i32): v128 {
  const codes = v128.and(i32x4.shr_u(i32x4.mul(i32x4.splat(entry), i32x4(4096, 256, 16, 1)), 12), i32x4.splat(15));
  const values = i8x16(112, 96, 80, 64, 56, 48, 40, 32, 28, 24, 20, 16, 12, 8, 4, 0);
  return v128.and(i8x16.swizzle(values, codes), i32x4.splat(0xff));
}

/** For each heading, the least that turning and then leaving can cost. */
export function afterTurns(byExit: v128): v128 {
  const turn = i32x4.splat(turnCost);
  const beside = i32x4.min_s(
    v128.shuffle<i32>(byExit, byExit, 1, 2, 3, 0),
    v128.shuffle<i32>(byExit, byExit, 3, 0, 1, 2),
  );
  const behind = i32x4.add(v128.shuffle<i32>(byExit, byExit, 2, 3, 0, 1), turn);
  return i32x4.min_s(byExit, i32x4.add(i32x4.min_s(beside, behind), turn));
}

export function relativeToLeast(lanes: v128): v128 {
  return i32x4.sub(lanes, leastLane(lanes));
}
