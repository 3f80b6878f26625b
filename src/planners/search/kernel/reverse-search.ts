// The inner loops of Reverse Resumable A*, in AssemblyScript. `../reverse-search.ts` drives them.
//
// A priority queue pops one node at a time, and each pop waits for the last and mispredicts a branch or two. Here
// OPEN is worked off in bands instead: every node whose key f = g + h is under a threshold is expanded, in waves,
// until none can improve. Their values are then exactly A*'s. About a tenth are expanded twice, but no loop has a
// data-dependent branch, and the whole runs three times as fast as a bucket queue in JavaScript.
//
// A list is appended to without a branch: the item is always stored, and the end moves on by 4 or by 0.
import { coordinates, costs, leastCost, neighbours, plainCosts, wall } from './graph';

const UNSEEN: i32 = i32.MAX_VALUE;
/** No key is lower, so nothing reopens a node with this one: the wall, or a node settled before the last pause. */
const CLOSED: i32 = -1;
/** Values of `expandedAt` for a node that has not been expanded. */
const NOT_LISTED: i32 = -1;
const DEFERRED: i32 = -2;
const MAX_BAND: i32 = 1 << 15;
/** Past this key every edge counts as free of traffic, so that no path's cost outgrows 31 bits. */
const SATURATED: i32 = 1 << 29;

// `SearchScratch` of the driver.
declare const keys: usize;
declare const expandedAt: usize;
declare const wave: usize;
declare const ready: usize;
declare const deferred: usize;
declare const settled: usize;
declare const fence: usize;
declare const table: usize;
declare const highs: usize;
/** The paused search: target, threshold, band, open count, then a pair for each open node. */
declare const paused: usize;

let targetX: i32 = 0;
let targetY: i32 = 0;
let deferredEnd: usize = 0;
let settledEnd: usize = 0;

export function prepare(): void {
  for (let node: usize = 0; node <= wall; node += 4) forget(node);
  store<i32>(keys + wall, CLOSED);
}

export function clearTable(): void {
  memory.fill(table, 0, wall >> 1);
  store<u16>(table + (wall >> 1), 0x8000);
}

/**
 * Resumes the paused search until `centre` and its neighbours are settled and at most `openCapacity` nodes are open.
 * `missing` has bit d set for a neighbour in direction d that is not settled yet, and bit 4 for `centre` itself.
 * Returns how many nodes it settled. They are listed in `settled`, and their values are in `table` and `highs`.
 */
export function search(centre: usize, missing: i32, openCapacity: usize, withHighs: bool): usize {
  const target = <usize>load<i32>(paused) * 8;
  targetX = load<i32>(coordinates + target);
  targetY = load<i32>(coordinates + target, 4);
  let threshold = load<i32>(paused, 4);
  let band = load<i32>(paused, 8);
  const fenceEnd = unpause();

  while (deferredEnd > deferred) {
    const open = deferredEnd - deferred;
    if (open <= openCapacity * 4 && allBelow(centre * 4, missing, threshold)) break;
    threshold += band;
    const settledBefore = settledEnd;
    const expanded = settleBand(threshold);
    // A band should be wide enough to repay its pass over OPEN, and narrow enough to expand few nodes twice.
    const gained = settledEnd - settledBefore;
    if (gained > open * 4 || expanded > gained + (gained >> 2)) band = max(band >> 1, 1);
    else if (gained === 0 && band === MAX_BAND) threshold = leastOpenKey(threshold);
    else if (gained < open) band = min(band << 1, MAX_BAND);
  }

  store<i32>(paused, threshold, 4);
  store<i32>(paused, band, 8);
  pause(threshold);
  writeValues(withHighs);
  for (let item = fence; item < fenceEnd; item += 4) store<i32>(keys + load<usize>(item), UNSEEN);
  return (settledEnd - settled) >> 2;
}

/** Settles every node whose key is under the threshold. Returns the size of the lists expanded. */
function settleBand(threshold: i32): usize {
  let expanded: usize = 0;
  const openEnd = deferredEnd;
  deferredEnd = deferred;
  let readyEnd = partition(deferred, openEnd, threshold, DEFERRED);
  while (readyEnd > ready) {
    expanded += readyEnd - ready;
    readyEnd = partition(wave, expand(readyEnd, threshold > SATURATED), threshold, NOT_LISTED);
  }
  return expanded;
}

/**
 * Sorts nodes into `ready`, if under the threshold and improved since they were last expanded, and `deferred`, if
 * past it and marked `deferIf`. Returns the end of `ready`.
 */
function partition(first: usize, end: usize, threshold: i32, deferIf: i32): usize {
  const keyOf = keys;
  const markOf = expandedAt;
  let readyAt = ready;
  let deferredAt = deferredEnd;
  let settledAt = settledEnd;
  for (let item = first; item < end; item += 4) {
    const node = load<usize>(item);
    const key = load<i32>(keyOf + node);
    const mark = load<i32>(markOf + node);
    const under = (key - threshold) >> 31;
    store<usize>(readyAt, node);
    readyAt += under & (i32(mark !== key) << 2);
    store<usize>(settledAt, node);
    settledAt += under & (mark >> 31) & 4;
    store<usize>(deferredAt, node);
    deferredAt += ~under & (i32(mark === deferIf) << 2);
    store<i32>(markOf + node, (key & under) | (DEFERRED & ~under));
  }
  deferredEnd = deferredAt;
  settledEnd = settledAt;
  return readyAt;
}

/** Relaxes the edges into each ready node. Returns the end of the next wave: the nodes that improved. */
function expand(readyEnd: usize, saturated: bool): usize {
  const costsOf = saturated ? plainCosts : costs;
  const costsMask = <usize>(saturated ? 0 : -1);
  const keyOf = keys;
  const least = leastCost;
  const turn = least * -2;
  let waveAt = wave;
  for (let item = ready; item < readyEnd; item += 4) {
    const node = load<usize>(item);
    const dx = load<i32>(coordinates + node * 2) - targetX;
    const dy = load<i32>(coordinates + node * 2, 4) - targetY;
    const sides = neighbours + node * 4;
    const edges = costsOf + ((node * 4) & costsMask);
    // A step raises the estimate by one least cost, or lowers it by as much if it leads towards the target.
    const key = load<i32>(keyOf + node) + least;
    waveAt = relax(keyOf, waveAt, load<usize>(sides), key + load<i32>(edges) + ((dx >> 31) & turn));
    waveAt = relax(keyOf, waveAt, load<usize>(sides, 4), key + load<i32>(edges, 4) + ((dy >> 31) & turn));
    waveAt = relax(keyOf, waveAt, load<usize>(sides, 8), key + load<i32>(edges, 8) + ((-dx >> 31) & turn));
    waveAt = relax(keyOf, waveAt, load<usize>(sides, 12), key + load<i32>(edges, 12) + ((-dy >> 31) & turn));
  }
  return waveAt;
}

function relax(keyOf: usize, waveAt: usize, node: usize, key: i32): usize {
  const old = load<i32>(keyOf + node);
  const improves = (key - old) >> 31;
  store<i32>(keyOf + node, old + ((key - old) & improves));
  store<usize>(waveAt, node);
  return waveAt + (improves & 4);
}

/** Where to go on after an empty band: behind a jammed door, the next key can be thousands of bands away. */
function leastOpenKey(threshold: i32): i32 {
  let least = UNSEEN;
  for (let item = deferred; item < deferredEnd; item += 4) least = min(least, load<i32>(keys + load<usize>(item)));
  return least === UNSEEN ? threshold : least;
}

function allBelow(centre: usize, missing: i32, threshold: i32): bool {
  for (let side = 0; side <= 4; side++) {
    const node = side === 4 ? centre : load<usize>(neighbours + centre * 4 + side * 4);
    if (((missing >> side) & 1) !== 0 && load<i32>(keys + node) >= threshold) return false;
  }
  return true;
}

/** Saves each open node as `index * 16`, plus a bit for each side with a settled neighbour, and its key. */
function pause(threshold: i32): void {
  let pair = paused + 16;
  for (let item = deferred; item < deferredEnd; item += 4) {
    const node = load<usize>(item);
    const key = load<i32>(keys + node);
    let settledSides: usize = 0;
    for (let side: usize = 0; side < 4; side++) {
      const next = load<usize>(neighbours + node * 4 + side * 4);
      settledSides |= (usize(load<i32>(keys + next) < threshold) & usize(next !== wall)) << side;
    }
    store<usize>(pair, (node * 4) | settledSides);
    store<i32>(pair, key, 4);
    // A node that was deferred and then improved is still listed, but no longer open.
    if (key < threshold) continue;
    forget(node);
    pair += 8;
  }
  store<usize>(paused, (pair - paused - 16) >> 3, 12);
}

/** Restores OPEN, and fences off what is settled by closing its edge. Returns the end of that fence. */
function unpause(): usize {
  let fenceAt = fence;
  deferredEnd = deferred;
  settledEnd = settled;
  const end = paused + 16 + load<usize>(paused, 12) * 8;
  for (let pair = paused + 16; pair < end; pair += 8) {
    const node = (load<usize>(pair) >> 4) * 4;
    store<i32>(keys + node, load<i32>(pair, 4));
    store<i32>(expandedAt + node, DEFERRED);
    store<usize>(deferredEnd, node);
    deferredEnd += 4;
    for (let sides = load<usize>(pair) & 15; sides !== 0; sides &= sides - 1) {
      const next = load<usize>(neighbours + node * 4 + ctz(sides) * 4);
      store<i32>(keys + next, CLOSED);
      store<usize>(fenceAt, next);
      fenceAt += 4;
    }
  }
  return fenceAt;
}

/** Turns the settled nodes' keys into table entries (see `entries.ts`), and leaves the scratch space clean. */
function writeValues(withHighs: bool): void {
  for (let item = settled; item < settledEnd; item += 4) {
    const node = load<usize>(item);
    const distance =
      abs(load<i32>(coordinates + node * 2) - targetX) + abs(load<i32>(coordinates + node * 2, 4) - targetY);
    const value = load<i32>(keys + node) - distance * leastCost;
    store<u16>(table + (node >> 1), 0x8000 | value);
    if (withHighs) store<u16>(highs + (node >> 1), 1 + (value >> 15));
    forget(node);
  }
}

function forget(node: usize): void {
  store<i32>(keys + node, UNSEEN);
  store<i32>(expandedAt + node, NOT_LISTED);
}
