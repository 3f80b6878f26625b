// What a move loses against an agent's guidance, in sixteenths of a step. The four sides are four SIMD lanes.
import { costInto, leastLane, neighbourOf, neighbours, wall } from '../../search/kernel/graph';
import { entryIn, inLegs } from '../../search/kernel/patch';
import { afterTurns, turnCost, unpackRegrets } from '../../search/kernel/regrets';
import { depth, goalOf, hasTurns, headingOf, nodeAt, tableOf } from './world';

declare const leavingPrices: usize;
declare const parkingPrices: usize;

export const WAIT_PRICE: i32 = 16;
export const FORBIDDEN: i32 = 1 << 13;
/** A move that gets nearer the goal always beats waiting, however much dearer than the best it is. */
const MAX_FORWARD_PRICE: i32 = 14;
const BACKWARD_SURCHARGE: i32 = 6;
/** Guidance can put a detour at hundreds of steps, but stepping aside and back never loses more than a few. */
const MAX_MOVE_PRICE: i32 = 3 * WAIT_PRICE;
const FAR: i32 = 1 << 20;

/** The prices of the moves east, south, west and north: half of what each adds to the cheapest way to the goal. */
function movePrices(table: usize, node: usize): v128 {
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

/** As `movePrices` would have them. Only a move backwards can lose as much as two free steps. */
function pricesOfRegrets(regrets: v128): v128 {
  const isBackward = i32x4.ge_s(regrets, i32x4.splat(2 * WAIT_PRICE));
  const prices = i32x4.add(i32x4.shr_s(regrets, 1), v128.and(isBackward, i32x4.splat(BACKWARD_SURCHARGE)));
  return i32x4.min_s(prices, i32x4.splat(MAX_MOVE_PRICE));
}

/** Whether the table can price every move from a node. */
export function covers(table: usize, node: usize): bool {
  if (hasTurns || inLegs) return entryIn(table, node) !== 0;
  let settled = entryOf(table, node);
  for (let side: usize = 0; side < 4; side++) settled &= entryOf(table, neighbourOf(node, side));
  return settled !== 0;
}

/** The prices of an agent that is under way. With turns, they are those of going forward in each heading. */
export function travelPrices(table: usize, node: usize): v128 {
  if (!hasTurns && !inLegs) return movePrices(table, node);
  const regrets = unpackRegrets(entryIn(table, node));
  if (!hasTurns) return withWalls(pricesOfRegrets(regrets), node);
  // Not in full: guidance expects delays, and within the window the real ones are known.
  const losses = i32x4.sub(regrets, levelsOf(regrets));
  return withWalls(i32x4.shr_s(i32x4.mul(losses, i32x4.splat(3)), 2), node);
}

/** For each heading, the price of having it in place of the best one. So a turn that is needed costs nothing. */
export function headingLevels(table: usize, node: usize): v128 {
  const levels = levelsOf(unpackRegrets(entryIn(table, node)));
  return i32x4.shr_s(i32x4.mul(levels, i32x4.splat((WAIT_PRICE << 8) / turnCost)), 8);
}

function levelsOf(regrets: v128): v128 {
  return i32x4.min_s(afterTurns(regrets), i32x4.splat(turnCost * 2));
}

/** The table that prices an agent once it is at rest: past its goal, or without one. 0 if all is free then. */
export function restTableOf(goal: usize): usize {
  return goal === wall ? parkingPrices : leavingPrices;
}

export function restPrices(table: usize, node: usize): v128 {
  const bytes = table === 0 ? i32x4.splat(0) : v128.load32_zero(table + node * 2);
  return withWalls(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)), node);
}

export function restingPrice(table: usize, node: usize): i32 {
  return table === 0 ? 0 : load<u8>(table + node * 2, 4);
}

function withWalls(prices: v128, node: usize): v128 {
  const isWall = i32x4.eq(v128.load(neighbours + node * 4), i32x4.splat(i32(wall)));
  return v128.bitselect(i32x4.splat(FORBIDDEN), prices, isWall);
}

export function sideOf(node: usize, next: usize): i32 {
  return ctz(i32x4.bitmask(i32x4.eq(v128.load(neighbours + node * 4), i32x4.splat(i32(next)))));
}

export function laneOf(lanes: v128, lane: i32): i32 {
  return i32x4.extract_lane(i8x16.swizzle(lanes, i32x4.splat(lane * 0x04040404 + 0x03020100)), 0);
}

/** All ones for each heading that an agent can have after standing for some steps. */
export function headingsWithin(heading: i32, steps: i32): v128 {
  const offsets = v128.and(i32x4.sub(i32x4(0, 1, 2, 3), i32x4.splat(heading)), i32x4.splat(3));
  return i32x4.le_s(i32x4.min_s(offsets, i32x4.sub(i32x4.splat(4), offsets)), i32x4.splat(steps));
}

export function leastWithin(levels: v128, heading: i32, steps: i32): i32 {
  return i32x4.extract_lane(leastLane(v128.bitselect(levels, i32x4.splat(FAR), headingsWithin(heading, steps))), 0);
}

/** The price of the path that the agent has now. */
export function pathPrice(agent: i32): i32 {
  const goal = goalOf(agent);
  const table = tableOf(agent);
  let price = 0;
  let time = 0;
  let heading = headingOf(agent);
  let stood = 0;
  for (let arrived = goal === wall; !arrived && time < depth; time++) {
    const node = nodeAt(agent, time);
    const next = nodeAt(agent, time + 1);
    arrived = next === goal;
    if (next === node) {
      price += WAIT_PRICE;
      stood++;
      if (!hasTurns || time + 1 < depth || arrived) continue;
      const levels = headingLevels(table, node);
      return price + leastWithin(levels, heading, stood) - laneOf(levels, heading);
    }
    const side = sideOf(node, next);
    price += laneOf(travelPrices(table, node), side);
    if (hasTurns && side !== heading) {
      const levels = headingLevels(table, node);
      price += laneOf(levels, side) - laneOf(levels, heading);
    }
    heading = side;
    stood = 0;
  }
  for (const rest = restTableOf(goal); rest !== 0 && time < depth; time++) {
    const node = nodeAt(agent, time);
    const next = nodeAt(agent, time + 1);
    price += next === node ? restingPrice(rest, node) : i32(load<u8>(rest + node * 2 + sideOf(node, next)));
  }
  return price;
}
