// Space-time search for one agent's cheapest path through the window, around everyone else's or, at a toll, through them.
import { coordinates, neighbourOf, wall } from '../../search/kernel/graph';
import { isMovable } from './group';
import { FORBIDDEN, headingLevels, restingPrice, restPrices, restTableOf, travelPrices, WAIT_PRICE } from './prices';
import { randomBits } from './random';
import {
  depth,
  goalOf,
  hasTurns,
  headingOf,
  layerAt,
  NOBODY,
  nodeAt,
  occupantOf,
  pathOf,
  strideBits,
  tableOf,
} from './world';

// A search stays within `depth` steps of its start, so it names cells by their place in a square patch, which keeps its
// scratch space in cache. From the high bits down, a state is its place, whether it is at rest, its heading and its time.
declare const patchSide: i32;
declare const restBit: i32;
/** For each state: `stamp` plus the least price at which it was reached. Stamps fall, so older entries lose by themselves. */
declare const reached: usize;
/** For each place, under way and at rest: the prices of its moves and its wait, its levels, and the stamp they date from. */
declare const placePrices: usize;
/** OPEN: for each price, a stack of entries (state, node, parent, next). Last in, first out sends ties deepest first. */
declare const heads: usize;
declare const entries: usize;
declare const entryBytes: usize;

export const NO_PATH: i32 = -1;
/** No path dearer than this is looked for. */
const MAX_PRICE: i32 = 4095;
const PLACE_BYTES: usize = 48;
const LEVELS: usize = 16;
const WAIT: usize = 32;
const PRICED_AT: usize = 36;

let stamp: i32 = 0;
let entriesEnd: usize = 0;
/** The last column and row of the district in each direction: east, south, west, north. */
let borders: v128 = i32x4.splat(0);
// The search under way.
let goal: usize = 0;
let table: usize = 0;
let limit = 0;
let toll = 0;

export function confineTo(left: i32, top: i32, side: i32): void {
  borders = i32x4(left + side - 1, top + side - 1, left, top);
}

/** Forbids the moves that leave the district. */
export function confined(prices: v128, node: usize): v128 {
  const leaves = i32x4.eq(v128.load_splat<u64>(coordinates + node * 2), borders);
  return v128.bitselect(i32x4.splat(FORBIDDEN), prices, leaves);
}

/**
 * Writes the agent's cheapest path into the window and returns its price, or `NO_PATH` if that is over `allowance`.
 * Each step into the way of an agent that may be moved adds `conflictToll`; with `FORBIDDEN` there are none.
 */
export function findPath(agent: i32, allowance: i32, conflictToll: i32): i32 {
  goal = goalOf(agent);
  table = tableOf(agent);
  limit = min(allowance, MAX_PRICE);
  toll = conflictToll;
  const firstSide = randomBits();
  const timeMask = (1 << strideBits) - 1;
  const centre = depth * patchSide + depth;
  const start = ((centre * 2 + i32(goal === wall)) << restBit) | (hasTurns ? headingOf(agent) << strideBits : 0);
  nextStamp();
  entriesEnd = entries;
  push(start, nodeAt(agent, 0), 0, 0, -i32(limit >= 0));

  let price = 0;
  while (price <= limit && entriesEnd < entries + entryBytes) {
    const entry = load<usize>(heads + price * 4);
    if (entry === 0) {
      price++;
      continue;
    }
    store<usize>(heads + price * 4, load<usize>(entry, 12));
    const state = load<i32>(entry);
    if (load<i32>(reached + state * 4) !== stamp + price) continue;
    if ((state & timeMask) < depth) {
      if (hasTurns) expandWithTurns(entry, price, firstSide);
      else expand(entry, price, firstSide);
      continue;
    }
    for (let time = depth, back = entry; time > 0; time--, back = load<usize>(back, 8)) {
      store<usize>(pathOf(agent) + time * 4, load<usize>(back, 4) >> 2);
    }
    clearOpen(price);
    return price;
  }
  clearOpen(price);
  return NO_PATH;
}

function expand(entry: usize, price: i32, firstSide: u32): void {
  const state = load<i32>(entry);
  const node = load<usize>(entry, 4);
  const prices = pricesOf(state, node);
  const time = state & ((1 << strideBits) - 1);
  const now = layerAt(time);
  const later = layerAt(time + 1);
  const follower = occupantOf(later, node);
  for (let turn: u32 = 0; turn < 4; turn++) {
    const side = (turn + firstSide) & 3;
    const next = neighbourOf(node, side);
    const total = price + load<i32>(prices + side * 4) + moveToll(now, later, follower, next);
    push((state + 1 + placeStep(side)) | (i32(next === goal) << restBit), next, entry, total, -i32(total <= limit));
  }
  const total = price + load<i32>(prices, WAIT) + tollFor(follower);
  push((state + 1) | (i32(node === goal) << restBit), node, entry, total, -i32(total <= limit));
}

function expandWithTurns(entry: usize, price: i32, firstSide: u32): void {
  const state = load<i32>(entry);
  const node = load<usize>(entry, 4);
  const prices = pricesOf(state, node);
  const time = state & ((1 << strideBits) - 1);
  const heading = (state >> strideBits) & 3;
  const later = layerAt(time + 1);
  const follower = occupantOf(later, node);

  const next = neighbourOf(node, heading);
  const forward = price + load<i32>(prices + heading * 4) + moveToll(layerAt(time), later, follower, next);
  push(
    (state + 1 + placeStep(heading)) | (i32(next === goal) << restBit),
    next,
    entry,
    forward,
    -i32(forward <= limit),
  );

  const waited = price + load<i32>(prices, WAIT) + tollFor(follower);
  if (waited > limit + WAIT_PRICE) return;
  const stayed = (state + 1) | (i32(node === goal) << restBit);
  const level = load<i32>(prices + heading * 4, LEVELS);
  for (let turn: u32 = 0; turn < 4; turn += 2) {
    const turned = (heading + 1 + ((turn ^ firstSide) & 2)) & 3;
    const total = waited + load<i32>(prices + turned * 4, LEVELS) - level;
    push(stayed + ((turned - heading) << strideBits), node, entry, total, -i32(total <= limit));
  }
  push(stayed, node, entry, waited, -i32(waited <= limit));
}

function placeStep(side: u32): i32 {
  return (select(patchSide, 1, side & 1) * (1 - i32(side & 2))) << (restBit + 1);
}

/** For the agent that will be on `next`, and for the one that would be swapped with. */
function moveToll(now: usize, later: usize, follower: i32, next: usize): i32 {
  return tollFor(occupantOf(later, next)) + tollFor(select(follower, NOBODY, occupantOf(now, next) === follower));
}

function tollFor(occupant: i32): i32 {
  return (toll === FORBIDDEN ? FORBIDDEN : select(toll, FORBIDDEN, isMovable(occupant))) & ~(occupant >> 31);
}

function pricesOf(state: i32, node: usize): usize {
  const prices = placePrices + (state >> restBit) * PLACE_BYTES;
  if (load<i32>(prices, PRICED_AT) !== stamp) pricePlace(prices, node, ((state >> restBit) & 1) !== 0);
  return prices;
}

function pricePlace(prices: usize, node: usize, isAtRest: bool): void {
  const rest = restTableOf(goal);
  store<i32>(prices, stamp, PRICED_AT);
  store<i32>(prices, isAtRest ? restingPrice(rest, node) : WAIT_PRICE, WAIT);
  v128.store(prices, confined(isAtRest ? restPrices(rest, node) : travelPrices(table, node), node));
  if (hasTurns) v128.store(prices, isAtRest ? i32x4.splat(0) : headingLevels(table, node), LEVELS);
}

/** Opens a state if `allowed` is all ones and the price improves on it. No branch decides, as none could be predicted. */
function push(state: i32, node: usize, parent: usize, price: i32, allowed: i32): void {
  const best = reached + state * 4;
  const head = heads + (price & MAX_PRICE) * 4;
  const entry = entriesEnd;
  const gain = stamp + price - load<i32>(best);
  const opens = allowed & (gain >> 31);
  const top = load<usize>(head);
  store<i32>(entry, state);
  store<usize>(entry, node, 4);
  store<usize>(entry, parent, 8);
  store<usize>(entry, top, 12);
  store<i32>(best, load<i32>(best) + (gain & opens));
  store<usize>(head, top ^ ((top ^ entry) & opens));
  entriesEnd = entry + (opens & 16);
}

/** No step costs more than a few waits and two tolls, so nothing is open far past the price reached. */
function clearOpen(price: i32): void {
  const last = min(limit, price + 8 * WAIT_PRICE + (toll === FORBIDDEN ? 0 : 2 * toll));
  for (let at = price; at <= last; at += 4) v128.store(heads + min(at, MAX_PRICE - 3) * 4, i32x4.splat(0));
}

function nextStamp(): void {
  if (stamp <= 2 * (MAX_PRICE + 1)) {
    const places = patchSide * patchSide * 2;
    memory.fill(reached, 0x7f, (places << restBit) * 4);
    memory.fill(placePrices, 0, places * PLACE_BYTES);
    stamp = 0x7f000000;
  }
  stamp -= MAX_PRICE + 1;
}
