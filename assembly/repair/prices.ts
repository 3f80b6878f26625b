// What a move loses against an agent's guidance, in sixteenths of a step. The four sides are four SIMD lanes.
import { costs, depth, goalOf, neighbours, nodeAt, tableOf, wall } from './world';

export const WAIT_PRICE: i32 = 16;
export const FORBIDDEN: i32 = 1 << 13;
/** A move that gets nearer the goal always beats waiting, however much dearer than the best it is. */
const MAX_FORWARD_PRICE: i32 = 14;
const BACKWARD_SURCHARGE: i32 = 6;
/** Guidance can put a detour at hundreds of steps, but stepping aside and back never loses more than a few. */
const MAX_MOVE_PRICE: i32 = 3 * WAIT_PRICE;
const FAR: i32 = 1 << 20;

/** The prices of the moves east, south, west and north: half of what each adds to the cheapest way to the goal. */
export function movePrices(table: usize, node: usize): v128 {
  const sides = v128.load(neighbours + node * 4);
  const east = <usize>i32x4.extract_lane(sides, 0);
  const south = <usize>i32x4.extract_lane(sides, 1);
  const west = <usize>i32x4.extract_lane(sides, 2);
  const north = <usize>i32x4.extract_lane(sides, 3);
  const here = i32x4.splat(entryOf(table, node));
  const there = i32x4(entryOf(table, east), entryOf(table, south), entryOf(table, west), entryOf(table, north));
  const cost = i32x4(costInto(east, 2), costInto(south, 3), costInto(west, 0), costInto(north, 1));

  const isWall = i32x4.eq(sides, i32x4.splat(i32(wall)));
  const unsettled = v128.or(isWall, i32x4.eq(v128.and(here, there), i32x4.splat(0)));
  const rise = i32x4.shr_s(i32x4.shl(i32x4.sub(there, here), 17), 17);
  const isForward = v128.andnot(i32x4.shr_s(rise, 31), unsettled);
  const total = i32x4.add(cost, rise);
  // Costs have moved on since the search, so the best is taken among forward moves, which cannot go in circles.
  const loss = i32x4.shr_s(i32x4.sub(total, leastLane(v128.bitselect(total, i32x4.splat(FAR), isForward))), 1);

  const forward = i32x4.min_s(loss, i32x4.splat(MAX_FORWARD_PRICE));
  const backward = i32x4.max_s(i32x4.add(loss, i32x4.splat(BACKWARD_SURCHARGE)), i32x4.splat(WAIT_PRICE));
  const most = i32x4.splat(MAX_MOVE_PRICE);
  const price = v128.bitselect(most, i32x4.min_s(v128.bitselect(forward, backward, isForward), most), unsettled);
  return v128.bitselect(i32x4.splat(FORBIDDEN), price, isWall);
}

function entryOf(table: usize, node: usize): i32 {
  return load<u16>(table + (node >> 1));
}

function costInto(node: usize, fromSide: usize): i32 {
  return load<i32>(costs + node * 4 + fromSide * 4);
}

/** The least of four lanes, in all of them. */
export function leastLane(lanes: v128): v128 {
  const pairs = i32x4.min_s(lanes, v128.shuffle<i32>(lanes, lanes, 1, 0, 3, 2));
  return i32x4.min_s(pairs, v128.shuffle<i32>(pairs, pairs, 2, 3, 0, 1));
}

/** The price of the path that the agent has now. */
export function pathPrice(agent: i32): i32 {
  const goal = goalOf(agent);
  let price = 0;
  for (let time = 0; time < depth && goal !== wall; time++) {
    const node = nodeAt(agent, time);
    const next = nodeAt(agent, time + 1);
    const taken = i32x4.eq(v128.load(neighbours + node * 4), i32x4.splat(i32(next)));
    const prices = v128.bitselect(movePrices(tableOf(agent), node), i32x4.splat(FAR), taken);
    price += next === node ? WAIT_PRICE : i32x4.extract_lane(leastLane(prices), 0);
    if (next === goal) break;
  }
  return price;
}
