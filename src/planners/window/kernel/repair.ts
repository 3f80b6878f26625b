// Large-neighbourhood search on the window: replan a delayed agent together with those in its way.
import { leastLane, neighbourOf, wall } from '../../search/kernel/graph';
import { pullChain } from './chains';
import { listChoices } from './choices';
import {
  allowance,
  begin,
  end,
  enlist,
  enterDistrict,
  isMovable,
  lift,
  memberAt,
  planned,
  priceOf,
  setPrice,
  settle,
  size,
  weightOf,
} from './group';
import { FORBIDDEN, headingLevels, pathPrice, travelPrices, WAIT_PRICE } from './prices';
import { randomBelow, randomBits, seedRandom, shuffle } from './random';
import { confined, confineTo, findPath, NO_PATH } from './window-search';
import { depth, goalOf, hasTurns, layerAt, NOBODY, nodeAt, occupantOf, tableOf } from './world';

declare const nextInDistrict: usize;
declare const members: usize;
declare const displacingShare: i32;
declare const urgentWeight: i32;
declare const maxDisplaced: i32;
declare const maxChoices: i32;

const MAX_GROUP: i32 = 4;
/** Differences of price under half a step are left partly to chance. */
const NOISE: i32 = WAIT_PRICE / 2;
const MAX_TOLL: i32 = 24;
const UNPRICED: i32 = -1;
/** An agent without a goal is in no hurry, and gets a repair in one round of this many. */
const IDLE_ROUNDS: i32 = 8;

/** The most that a displacing repair may lose. Losses early in a step get the plan out of local minima. */
let heat = 0;

/** One repair for each delayed agent of a square district. */
export function repairDistrict(firstAgent: i32, left: i32, top: i32, side: i32, seed: u32, temperature: i32): void {
  heat = temperature;
  seedRandom(seed);
  confineTo(left, top, side);
  enterDistrict(firstAgent);
  let count = 0;
  for (let agent = firstAgent; agent !== NOBODY; agent = load<i32>(nextInDistrict + agent * 4)) {
    store<i32>(members + count++ * 4, agent);
    if (priceOf(agent) !== UNPRICED) continue;
    setPrice(agent, pathPrice(agent));
    if (maxChoices > 0) listChoices(agent);
  }
  shuffle(members, count);
  for (let i = 0; i < count; i++) {
    const agent = load<i32>(members + i * 4);
    if (priceOf(agent) <= randomBelow(NOISE)) continue;
    if (maxChoices > 0) pullChain(agent, randomBelow(heat + 1));
    else if (goalOf(agent) === wall) {
      if (randomBelow(IDLE_ROUNDS) === 0) displace(agent);
    } else if (weightOf(agent) >= urgentWeight) {
      for (let claim = weightOf(agent); claim >= urgentWeight; claim -= urgentWeight) displace(agent);
    } else if (displacingShare > 0 && randomBelow(256) < displacingShare) displace(agent);
    else replanGroup(agent);
  }
}

/** Replans a group one by one, each around all others. The delayed agent goes first and has to gain. */
function replanGroup(delayed: i32): void {
  begin(0);
  gatherGroup(delayed);
  for (let i = 0; i < size; i++) lift(i);
  while (planned < size) {
    const agent = memberAt(planned);
    const price = findPath(agent, planned === 0 ? priceOf(agent) - 1 : allowance / weightOf(agent), FORBIDDEN);
    if (price === NO_PATH) break;
    settle(price);
  }
  end();
}

/** Walks the way that the agent would like to go, from some point of its path, and collects whoever it meets. */
function gatherGroup(agent: i32): void {
  const wanted = 2 + randomBelow(MAX_GROUP - 1);
  enlist(agent);
  let time = randomBelow(2) === 0 ? randomBelow(depth) : 0;
  let node = nodeAt(agent, time);
  for (; time < depth && size < wanted && node !== goalOf(agent); time++) {
    let prices = travelPrices(tableOf(agent), node);
    if (hasTurns) prices = i32x4.add(prices, headingLevels(tableOf(agent), node));
    const side = likedSide(confined(prices, node));
    if (side < 0) break;
    const next = neighbourOf(node, side);
    let blocker = occupantOf(layerAt(time + 1), next);
    if (blocker === NOBODY || blocker === agent) blocker = swapsWith(node, next, time);
    node = next;
    if (blocker !== NOBODY && isMovable(blocker)) enlist(blocker);
  }
}

/** The cheapest side after a little noise, or -1 if all are forbidden. */
function likedSide(prices: v128): i32 {
  const bytes = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(randomBits())));
  const noisy = i32x4.add(i32x4.shl(prices, 8), i32x4.mul(bytes, i32x4.splat(NOISE)));
  const least = i32x4.extract_lane(leastLane(v128.or(i32x4.shl(noisy, 2), i32x4(0, 1, 2, 3))), 0);
  return least >> 10 >= FORBIDDEN ? -1 : least & 3;
}

/**
 * Priority inheritance through time: an agent may take a path through others at a toll, and those are replanned in
 * turn. So a whole queue can back out of an aisle in one repair.
 */
function displace(delayed: i32): void {
  const toll = 1 + randomBelow(MAX_TOLL);
  begin(randomBelow(heat + 1) * weightOf(delayed));
  enlist(delayed);
  lift(0);
  while (planned < size && allowance >= 0) {
    const agent = memberAt(planned);
    const mayDisplace = size < maxDisplaced;
    const limit = (planned === 0 ? priceOf(agent) - 1 : allowance / weightOf(agent)) + (mayDisplace ? toll : 0);
    if (findPath(agent, limit, mayDisplace ? toll : FORBIDDEN) === NO_PATH) break;
    for (let time = 0; time < depth; time++) {
      const next = nodeAt(agent, time + 1);
      evict(occupantOf(layerAt(time + 1), next));
      evict(swapsWith(nodeAt(agent, time), next, time));
    }
    settle(pathPrice(agent));
  }
  end();
}

function evict(agent: i32): void {
  if (agent === NOBODY) return;
  enlist(agent);
  lift(size - 1);
}

/** Who comes the other way as an agent goes from `node` to `next`. */
function swapsWith(node: usize, next: usize, time: i32): i32 {
  const oncoming = occupantOf(layerAt(time), next);
  return oncoming === occupantOf(layerAt(time + 1), node) ? oncoming : NOBODY;
}
