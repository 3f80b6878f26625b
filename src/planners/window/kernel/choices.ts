// Every path that an agent could take through a shallow window with turns, cheapest first.
import { neighbourOf, wall } from '../../search/kernel/graph';
import { pathPrice } from './prices';
import { randomBits } from './random';
import { depth, headingOf, nodeAt, pathOf } from './world';

/** For each agent, up to `maxChoices` records: a price in place of time 0, then the path. A negative price ends them. */
declare const choices: usize;
declare const maxChoices: usize;
declare const unsorted: usize;
declare const sortKeys: usize;

export const CHOICE_BYTES: usize = 32;
const INDEX_BITS: i32 = 10;
const TIE_BITS: i32 = 8;

let count: usize = 0;

export function choicesOf(agent: i32): usize {
  return choices + agent * maxChoices * CHOICE_BYTES;
}

export function listChoices(agent: i32): void {
  const path = pathOf(agent);
  const first = v128.load(path);
  const second = v128.load(path, 16);
  count = 0;
  branch(agent, 0, headingOf(agent), 0);
  v128.store(path, first);
  v128.store(path, second, 16);

  sortKeysUpTo(count);
  for (let rank: usize = 0; rank < count; rank++) {
    const index = load<usize>(sortKeys + rank * 4) & ((1 << INDEX_BITS) - 1);
    copyChoice(unsorted + index * CHOICE_BYTES, choicesOf(agent) + rank * CHOICE_BYTES);
  }
  store<i32>(choicesOf(agent) + count * CHOICE_BYTES, -1);
}

function copyChoice(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
}

/** The agent's own path holds the steps so far. It has stood for `stood` steps since it last had this heading. */
function branch(agent: i32, time: i32, heading: i32, stood: i32): void {
  if (time === depth) {
    const price = pathPrice(agent);
    copyChoice(pathOf(agent), unsorted + count * CHOICE_BYTES);
    store<i32>(unsorted + count * CHOICE_BYTES, price);
    store<u32>(sortKeys + count * 4, (((price << TIE_BITS) | (randomBits() >> (32 - TIE_BITS))) << INDEX_BITS) | count);
    count++;
    return;
  }
  const node = nodeAt(agent, time);
  for (let side = 0; side < 4; side++) {
    const turn = (side - heading) & 3;
    if (min(turn, 4 - turn) > stood || neighbourOf(node, side) === wall) continue;
    store<usize>(pathOf(agent) + time * 4, neighbourOf(node, side) >> 2, 4);
    branch(agent, time + 1, side, 0);
  }
  store<usize>(pathOf(agent) + time * 4, node >> 2, 4);
  branch(agent, time + 1, heading, stood + 1);
}

/** Shellsort. */
function sortKeysUpTo(length: usize): void {
  for (let gap: usize = 13 * 4; gap > 0; gap = ((gap >> 2) / 3) * 4) {
    for (let item = sortKeys + gap; item < sortKeys + length * 4; item += 4) {
      const key = load<u32>(item);
      let place = item;
      for (; place >= sortKeys + gap && load<u32>(place - gap) > key; place -= gap)
        store<u32>(place, load<u32>(place - gap));
      store<u32>(place, key);
    }
  }
}
