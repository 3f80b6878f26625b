// A* over cells and headings, from the goal towards the agent. A node's four headings are four SIMD lanes and are
// expanded together, so a node is opened again whenever one of them improves.
import { coordinates, costInto, leastLane, neighbourOf, neighbours, wall } from './graph';
import { clearEntries, inLegs, placeIn } from './patch';
import { packRegrets, relativeToLeast, turnCost } from './regrets';

// `HeadingMemory` and `HeadingScratch` of `../heading-search.ts`.
declare const landmarks: usize;
declare const records: usize;
declare const recordCount: usize;
declare const recordNodes: usize;
declare const touched: usize;
declare const buckets: usize;

// A node's record: its cost to the goal by heading, its estimate, and its place in OPEN.
const ESTIMATE: usize = 16;
const BUCKET: usize = 20;
const NEXT: usize = 24;
const PREVIOUS: usize = 28;
const UNSEEN: i32 = 1 << 30;
const NOT_OPEN: i32 = -1;
/** OPEN is a ring of buckets, each a doubly linked list of the records whose keys agree but for these bits. */
const BUCKET_BITS: i32 = 4;
const RING: i32 = 4096;

let touchedEnd: usize = 0;
let openCount = 0;
let current = 0;
let furthest = 0;
let target: usize = 0;
let stepEstimate = 0;
let table: usize = 0;

export function prepare(): void {
  for (let i: usize = 0; i < recordCount; i++) v128.store(records + i * 32, i32x4.splat(UNSEEN));
}

/**
 * Searches until `start` is settled with `margin` to spare, and `other` is reached. A step is estimated to cost
 * `estimate`. It stays within the table at `into`. Returns how many nodes it reached; `conclude` must follow.
 */
export function search(goal: usize, start: usize, other: usize, into: usize, estimate: i32, margin: i32): usize {
  table = into;
  target = start * 4;
  stepEstimate = estimate;
  touchedEnd = touched;
  openCount = 0;
  touch(goal * 4, recordOf(goal * 4));
  current = furthest = load<i32>(recordOf(goal * 4), ESTIMATE) >> BUCKET_BITS;
  v128.store(recordOf(goal * 4), i32x4.splat(0));
  open(recordOf(goal * 4), 0);

  while (openCount > 0) {
    const record = load<usize>(headOf(current));
    if (record !== 0) {
      close(record);
      expand(record);
    } else if (current << BUCKET_BITS >= costFrom(start) + margin && costFrom(other) < UNSEEN) break;
    else furthest = max(furthest, ++current);
  }
  return (touchedEnd - touched) >> 2;
}

/** The cost to the goal from a node, with the best heading. */
export function costFrom(node: usize): i32 {
  return i32x4.extract_lane(leastLane(v128.load(recordOf(node * 4))), 0);
}

/** Writes the table, unless its address is 0, and leaves the scratch space clean. */
export function conclude(): void {
  if (table !== 0) {
    clearEntries(table);
    for (let item = touched; item < touchedEnd; item += 4) writeEntry(load<usize>(item));
    // No way out of the goal is any good, which keeps an agent there until its errand counts.
    store<u16>(placeIn(table, load<usize>(touched)), 0x1111);
  }
  for (let item = touched; item < touchedEnd; item += 4) {
    const record = recordOf(load<usize>(item));
    v128.store(record, i32x4.splat(UNSEEN));
    const bucket = load<i32>(record, BUCKET);
    if (bucket !== NOT_OPEN) store<usize>(headOf(bucket), 0);
  }
}

function writeEntry(node: usize): void {
  const byExit = i32x4(costVia(node, 0), costVia(node, 1), costVia(node, 2), costVia(node, 3));
  store<u16>(placeIn(table, node), packRegrets(relativeToLeast(byExit)));
}

function costVia(node: usize, side: usize): i32 {
  const next = neighbourOf(node, side);
  return load<i32>(recordOf(next) + side * 4) + costInto(next, side ^ 2);
}

function expand(record: usize): void {
  const node = nodeOf(record);
  const sides = neighbours + node * 4;
  const turn = turnCost;
  relax(load<usize>(sides), load<i32>(record, 8) + costInto(node, 0), i32x4(turn * 2, turn, 0, turn));
  relax(load<usize>(sides, 4), load<i32>(record, 12) + costInto(node, 1), i32x4(turn, turn * 2, turn, 0));
  relax(load<usize>(sides, 8), load<i32>(record) + costInto(node, 2), i32x4(0, turn, turn * 2, turn));
  relax(load<usize>(sides, 12), load<i32>(record, 4) + costInto(node, 3), i32x4(turn, 0, turn, turn * 2));
}

function relax(node: usize, cost: i32, turns: v128): void {
  const record = recordOf(node);
  const old = v128.load(record);
  const offered = i32x4.add(i32x4.splat(cost), turns);
  if (!v128.any_true(i32x4.lt_s(offered, old)) || node === wall) return;
  if (i32x4.extract_lane(old, 0) === UNSEEN) {
    if (inLegs && record === records) return;
    touch(node, record);
  }
  v128.store(record, i32x4.min_s(old, offered));
  open(record, cost);
}

/** The estimate is the Manhattan distance or, by the triangle inequality, what any of eight landmarks shows. */
function touch(node: usize, record: usize): void {
  if (inLegs) store<usize>(recordNodes + ((record - records) >> 3), node);
  store<usize>(touchedEnd, node);
  touchedEnd += 4;
  const here = v128.load(landmarks + node * 4);
  const there = v128.load(landmarks + target * 4);
  let gaps = v128.or(i16x8.sub_sat_u(here, there), i16x8.sub_sat_u(there, here));
  gaps = i16x8.max_u(gaps, v128.shuffle<i32>(gaps, gaps, 2, 3, 0, 1));
  gaps = i16x8.max_u(gaps, v128.shuffle<i32>(gaps, gaps, 1, 0, 3, 2));
  const byLandmarks = max(i32(i16x8.extract_lane_u(gaps, 0)), i32(i16x8.extract_lane_u(gaps, 1)));
  const dx = load<i32>(coordinates + node * 2) - load<i32>(coordinates + target * 2);
  const dy = load<i32>(coordinates + node * 2, 4) - load<i32>(coordinates + target * 2, 4);
  store<i32>(record, max(byLandmarks, abs(dx) + abs(dy)) * stepEstimate, ESTIMATE);
  store<i32>(record, NOT_OPEN, BUCKET);
}

function open(record: usize, cost: i32): void {
  const key = (cost + load<i32>(record, ESTIMATE)) >> BUCKET_BITS;
  const bucket = min(max(key, furthest - RING / 4), furthest + RING / 2);
  const old = load<i32>(record, BUCKET);
  if (old !== NOT_OPEN) {
    if (old <= bucket) return;
    close(record);
  }
  const first = load<usize>(headOf(bucket));
  store<i32>(record, bucket, BUCKET);
  store<usize>(record, first, NEXT);
  store<usize>(record, headOf(bucket), PREVIOUS);
  if (first !== 0) store<usize>(first, record + NEXT, PREVIOUS);
  store<usize>(headOf(bucket), record);
  current = min(current, bucket);
  openCount++;
}

/** `PREVIOUS` holds the address of whatever points to the record. */
function close(record: usize): void {
  const next = load<usize>(record, NEXT);
  store<usize>(load<usize>(record, PREVIOUS), next);
  if (next !== 0) store<usize>(next, load<usize>(record, PREVIOUS), PREVIOUS);
  store<i32>(record, NOT_OPEN, BUCKET);
  openCount--;
}

/** Records lie as the table's entries do. In a patch the first stands for walls and all outside, and stays unseen. */
function recordOf(node: usize): usize {
  if (!inLegs) return records + node * 8;
  const place = placeIn(table, node);
  return records + select<usize>((place - table) * 16, 0, i32(place !== 0) & i32(node !== wall));
}

function nodeOf(record: usize): usize {
  const index = (record - records) >> 3;
  return inLegs ? load<usize>(recordNodes + index) : index;
}

function headOf(bucket: i32): usize {
  return buckets + (bucket & (RING - 1)) * 4;
}
