// Large-neighbourhood search on the window: replan a delayed agent together with those in its way.
import { FORBIDDEN, leastLane, movePrices, pathPrice, WAIT_PRICE } from './prices';
import { randomBelow, randomBits, seedRandom, shuffle } from './random';
import { bindSearch, confinedPrices, confineTo, findPath, NO_PATH, SEARCH_BYTES } from './window-search';
import { depth, goalOf, layerAt, mark, NOBODY, neighbourOf, nodeAt, pathOf, tableOf } from './world';

export { bindGraph, bindGuidance, bindWindow } from './world';

const MAX_GROUP: i32 = 4;
/** Differences of price under half a step are left partly to chance. */
const NOISE: i32 = WAIT_PRICE / 2;
const UNPRICED: i32 = -1;

let pathPrices: usize = 0;
let districtOf: usize = 0;
let nextInDistrict: usize = 0;
// This thread's scratch space.
let group: usize = 0;
let newPrices: usize = 0;
let oldPaths: usize = 0;
let members: usize = 0;

export function scratchBytes(agents: usize): usize {
  return SEARCH_BYTES + MAX_GROUP * (4 + 4 + 64) + agents * 4;
}

export function bindRepairs(pathPricesAt: usize, districtOfAt: usize, nextInDistrictAt: usize, scratch: usize): void {
  pathPrices = pathPricesAt;
  districtOf = districtOfAt;
  nextInDistrict = nextInDistrictAt;
  bindSearch(scratch);
  group = scratch + SEARCH_BYTES;
  newPrices = group + MAX_GROUP * 4;
  oldPaths = newPrices + MAX_GROUP * 4;
  members = oldPaths + MAX_GROUP * 64;
}

/** PIBT's scores for an agent at a time of its path: below 0 for each move that is better than waiting. */
export function writeScores(agent: i32, time: i32, scores: usize): void {
  const prices = movePrices(tableOf(agent), nodeAt(agent, time));
  v128.store(scores + agent * 16, i32x4.sub(prices, i32x4.splat(WAIT_PRICE - 1)));
}

/** One repair for each delayed agent of a square district. */
export function repairDistrict(firstAgent: i32, left: i32, top: i32, side: i32, seed: u32): void {
  seedRandom(seed);
  confineTo(left, top, side);
  let count = 0;
  for (let agent = firstAgent; agent !== NOBODY; agent = load<i32>(nextInDistrict + agent * 4)) {
    store<i32>(members + count++ * 4, agent);
    if (priceOf(agent) === UNPRICED) store<i32>(pathPrices + agent * 4, pathPrice(agent));
  }
  shuffle(members, count);
  for (let i = 0; i < count; i++) {
    const agent = load<i32>(members + i * 4);
    if (priceOf(agent) > randomBelow(NOISE)) replanGroup(gatherGroup(agent));
  }
}

/** Walks the way that the agent would like to go, from some point of its path, and collects whoever it meets. */
function gatherGroup(agent: i32): i32 {
  const wanted = 2 + randomBelow(MAX_GROUP - 1);
  let size = 1;
  store<i32>(group, agent);
  let time = randomBelow(2) === 0 ? randomBelow(depth) : 0;
  let node = nodeAt(agent, time);
  for (; time < depth && size < wanted && node !== goalOf(agent); time++) {
    const side = likedSide(confinedPrices(tableOf(agent), node));
    if (side < 0) break;
    const next = neighbourOf(node, side);
    let blocker = load<i32>(layerAt(time + 1) + next * 16);
    if (blocker === NOBODY || blocker === agent) {
      const oncoming = load<i32>(layerAt(time) + next * 16);
      blocker = oncoming === load<i32>(layerAt(time + 1) + node * 16) ? oncoming : NOBODY;
    }
    node = next;
    if (blocker === NOBODY || load<i32>(districtOf + blocker * 4) !== load<i32>(districtOf + agent * 4)) continue;
    store<i32>(group + size * 4, blocker);
    let first = 0;
    while (memberAt(first) !== blocker) first++;
    if (first === size) size++;
  }
  return size;
}

/** The cheapest side after a little noise, or -1 if all are forbidden. */
function likedSide(prices: v128): i32 {
  const bytes = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(randomBits())));
  const noisy = i32x4.add(i32x4.shl(prices, 8), i32x4.mul(bytes, i32x4.splat(NOISE)));
  const least = i32x4.extract_lane(leastLane(v128.or(i32x4.shl(noisy, 2), i32x4(0, 1, 2, 3))), 0);
  return least >> 10 >= FORBIDDEN ? -1 : least & 3;
}

/** Replans the group one by one, and keeps the result unless it costs more. */
function replanGroup(size: i32): void {
  let allowance = 0;
  for (let i = 0; i < size; i++) {
    allowance += priceOf(memberAt(i));
    copyPath(pathOf(memberAt(i)), oldPaths + i * 64);
    mark(memberAt(i), NOBODY);
  }

  let planned = 0;
  for (; planned < size; planned++) {
    const agent = memberAt(planned);
    // The delayed agent goes first and has to gain, which ends most hopeless repairs early.
    const price = findPath(agent, planned === 0 ? priceOf(agent) - 1 : allowance);
    if (price === NO_PATH) break;
    allowance -= price;
    store<i32>(newPrices + planned * 4, price);
    mark(agent, agent);
  }
  if (planned === size) {
    for (let i = 0; i < size; i++) store<i32>(pathPrices + memberAt(i) * 4, load<i32>(newPrices + i * 4));
    return;
  }

  for (let i = 0; i < planned; i++) mark(memberAt(i), NOBODY);
  for (let i = 0; i < size; i++) {
    copyPath(oldPaths + i * 64, pathOf(memberAt(i)));
    mark(memberAt(i), memberAt(i));
  }
}

function memberAt(index: i32): i32 {
  return load<i32>(group + index * 4);
}

function priceOf(agent: i32): i32 {
  return load<i32>(pathPrices + agent * 4);
}

function copyPath(from: usize, to: usize): void {
  for (let at: usize = 0; at < 64; at += 16) v128.store(to + at, v128.load(from + at));
}
