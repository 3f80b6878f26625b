// Space-time search for one agent's cheapest path through the window, around everyone else's.
import { FORBIDDEN, movePrices, WAIT_PRICE } from './prices';
import { randomBits } from './random';
import { coordinates, depth, goalOf, layerAt, NOBODY, neighbourOf, nodeAt, pathOf, tableOf, wall } from './world';

export const NO_PATH: i32 = -1;
/** No path dearer than this is looked for. */
const MAX_PRICE: i32 = 511;

// A search stays within 15 steps of its start, so it names cells by their place in a 32 by 32 patch, which keeps its
// scratch space in cache. A state is `place * 32 + ARRIVED? + time`.
const PATCH: i32 = 32;
const PLACES: i32 = PATCH * PATCH;
const CENTRE: i32 = 16 * PATCH + 16;
const ARRIVED: i32 = 16;
const STATES: i32 = PLACES * 32;
/** The change of place for each side, as four signed bytes. */
const PLACE_STEPS: i32 = 1 | (PATCH << 8) | (0xff << 16) | (-PATCH << 24);

// The scratch space. For each state: `stamp` plus the least price at which it was reached. Stamps fall from search to
// search, so older entries lose by themselves. For each place: the prices of its moves, and the stamp they date from.
const REACHED: usize = 0;
const PRICES: usize = REACHED + STATES * 4;
const PRICED_AT: usize = PRICES + PLACES * 16;
// OPEN: for each price, a stack of entries (state, node, parent, next). Last in, first out sends ties deepest first.
const HEADS: usize = PRICED_AT + PLACES * 4;
const ENTRIES: usize = HEADS + (MAX_PRICE + 1) * 4;
export const SEARCH_BYTES: usize = ENTRIES + STATES * 2 * 16;

let scratch: usize = 0;
let stamp: i32 = 0;
let entriesEnd: usize = 0;
/** The last column and row of the district in each direction: east, south, west, north. */
let borders: v128 = i32x4.splat(0);

export function bindSearch(scratchAt: usize): void {
  scratch = scratchAt;
}

export function confineTo(left: i32, top: i32, side: i32): void {
  borders = i32x4(left + side - 1, top + side - 1, left, top);
}

/** The prices of the four moves from a node, with those that leave the district forbidden. */
export function confinedPrices(table: usize, node: usize): v128 {
  const leaves = i32x4.eq(v128.load_splat<u64>(coordinates + node * 2), borders);
  return v128.bitselect(i32x4.splat(FORBIDDEN), movePrices(table, node), leaves);
}

/**
 * Writes the agent's cheapest path into the window and returns its price, or `NO_PATH` if that is over `allowance`.
 * Once the agent has reached its goal, or if it has none, every move is free.
 */
export function findPath(agent: i32, allowance: i32): i32 {
  const limit = min(allowance, MAX_PRICE);
  const goal = goalOf(agent);
  const table = tableOf(agent);
  const firstSide = randomBits();
  const heads = scratch + HEADS;
  nextStamp();
  entriesEnd = scratch + ENTRIES;
  push(CENTRE * 32 + (goal === wall ? ARRIVED : 0), nodeAt(agent, 0), 0, 0, -1);

  for (let price = 0; price <= limit; ) {
    const entry = load<usize>(heads + price * 4);
    if (entry === 0) {
      price++;
      continue;
    }
    store<usize>(heads + price * 4, load<usize>(entry, 12));
    const state = load<i32>(entry);
    if (load<i32>(scratch + state * 4, REACHED) !== stamp + price) continue;
    if ((state & 15) < depth) {
      expand(entry, price, limit, table, goal, firstSide);
      continue;
    }
    for (let time = depth, back = entry; time > 0; time--, back = load<usize>(back, 8)) {
      store<usize>(pathOf(agent) + time * 4, load<usize>(back, 4) >> 2);
    }
    for (let at = price; at <= limit; at += 4) v128.store(heads + min(at, MAX_PRICE - 3) * 4, i32x4.splat(0));
    return price;
  }
  return NO_PATH;
}

function expand(entry: usize, price: i32, limit: i32, table: usize, goal: usize, firstSide: u32): void {
  const state = load<i32>(entry);
  const node = load<usize>(entry, 4);
  const place = state >> 5;
  const prices = scratch + PRICES + place * 16;
  if (load<i32>(scratch + place * 4, PRICED_AT) !== stamp) {
    store<i32>(scratch + place * 4, stamp, PRICED_AT);
    v128.store(prices, confinedPrices(table, node));
  }
  const charged = (state & ARRIVED) !== 0 ? FORBIDDEN : -1;
  const now = layerAt(state & 15);
  const later = layerAt((state & 15) + 1);
  const follower = load<i32>(later + node * 16);

  for (let turn: u32 = 0; turn < 4; turn++) {
    const side = (turn + firstSide) & 3;
    const next = neighbourOf(node, side);
    const total = price + (load<i32>(prices + side * 4) & charged);
    const swaps = i32(load<i32>(now + next * 16) === follower) & i32(follower !== NOBODY);
    const allowed = i32(total <= limit) & i32(load<i32>(later + next * 16) === NOBODY) & (swaps ^ 1);
    const nextState = state + 1 + i32(i8(PLACE_STEPS >> (side * 8))) * 32;
    push(nextState | (i32(next === goal) << 4), next, entry, total, -allowed);
  }
  const total = price + (WAIT_PRICE & charged);
  push((state + 1) | (i32(node === goal) << 4), node, entry, total, -(i32(total <= limit) & i32(follower === NOBODY)));
}

/** Opens a state if `allowed` is all ones and the price improves on it. No branch decides, as none could be predicted. */
function push(state: i32, node: usize, parent: usize, price: i32, allowed: i32): void {
  const reached = scratch + REACHED + state * 4;
  const head = scratch + HEADS + (price & MAX_PRICE) * 4;
  const entry = entriesEnd;
  const gain = stamp + price - load<i32>(reached);
  const opens = allowed & (gain >> 31);
  const top = load<usize>(head);
  store<i32>(entry, state);
  store<usize>(entry, node, 4);
  store<usize>(entry, parent, 8);
  store<usize>(entry, top, 12);
  store<i32>(reached, load<i32>(reached) + (gain & opens));
  store<usize>(head, top ^ ((top ^ entry) & opens));
  entriesEnd = entry + (opens & 16);
}

function nextStamp(): void {
  if (stamp <= 2 * (MAX_PRICE + 1)) {
    memory.fill(scratch + REACHED, 0x7f, STATES * 4);
    memory.fill(scratch + PRICED_AT, 0, PLACES * 4);
    stamp = 0x7f000000;
  }
  stamp -= MAX_PRICE + 1;
}
