// The agents that one repair takes out of the plan, and the way to put their old paths back.
import { depth, mark, NOBODY, pathOf, strideBits } from './world';

declare const group: usize;
declare const newPrices: usize;
declare const oldPaths: usize;
declare const pathPrices: usize;
declare const weights: usize;
declare const districtOf: usize;

/** In `districtOf`, while a repair is under way: the agent has its new path, which others must respect. */
const REPLANNED: i32 = -2;

export let size = 0;
/** The members before this one have their new paths. */
export let planned = 0;
/** How much more, by weight, the members that remain may cost before the repair is a loss. */
export let allowance = 0;
let district = 0;

export function enterDistrict(ofAgent: i32): void {
  district = load<i32>(districtOf + ofAgent * 4);
}

export function isMovable(agent: i32): bool {
  return load<i32>(districtOf + agent * 4) === district;
}

export function setMovable(agent: i32, mayMove: bool): void {
  store<i32>(districtOf + agent * 4, mayMove ? district : REPLANNED);
}

export function priceOf(agent: i32): i32 {
  return load<i32>(pathPrices + agent * 4);
}

export function setPrice(agent: i32, price: i32): void {
  store<i32>(pathPrices + agent * 4, price);
}

export function weightOf(agent: i32): i32 {
  return load<i32>(weights + agent * 4);
}

export function memberAt(index: i32): i32 {
  return load<i32>(group + index * 4);
}

/** `slack` is the loss that the repair may make. */
export function begin(slack: i32): void {
  size = 0;
  planned = 0;
  allowance = slack;
}

/** Adds an agent unless it is a member already. */
export function enlist(agent: i32): void {
  store<i32>(group + size * 4, agent);
  let first = 0;
  while (memberAt(first) !== agent) first++;
  if (first === size) size++;
}

/** Takes a member's path out of the plan. */
export function lift(index: i32): void {
  const agent = memberAt(index);
  allowance += priceOf(agent) * weightOf(agent);
  copyPath(pathOf(agent), oldPaths + ((index * 4) << strideBits));
  mark(agent, NOBODY);
}

/** Reserves the new path of the next member. */
export function settle(price: i32): void {
  const agent = memberAt(planned);
  allowance -= price * weightOf(agent);
  store<i32>(newPrices + planned++ * 4, price);
  setMovable(agent, false);
  mark(agent, agent);
}

/** Keeps the new paths if every member has one and they are no loss. */
export function end(): void {
  const isKept = planned === size && allowance >= 0;
  for (let i = 0; i < planned; i++) {
    setMovable(memberAt(i), true);
    if (isKept) setPrice(memberAt(i), load<i32>(newPrices + i * 4));
    else mark(memberAt(i), NOBODY);
  }
  for (let i = 0; i < size && !isKept; i++) {
    copyPath(oldPaths + ((i * 4) << strideBits), pathOf(memberAt(i)));
    mark(memberAt(i), memberAt(i));
  }
}

function copyPath(from: usize, to: usize): void {
  for (let at = 0; at <= depth * 4; at += 16) v128.store(to + at, v128.load(from + at));
}
