// Repairs for a packed fleet, where a path is hardly ever free. An agent takes one that just one other agent is in the
// way of, who does the same, until the chain closes or ends in free space. Unlike other repairs it backtracks.
import { CHOICE_BYTES, choicesOf } from './choices';
import { isMovable, priceOf, setMovable, setPrice, weightOf } from './group';
import { randomBelow } from './random';
import { depth, layerAt, mark, NOBODY, occupantOf, pathOf } from './world';

declare const pressures: usize;

/** The paths that one repair may try. */
const MAX_LINKS: i32 = 100;
/** How much, by weight, an open chain may have lost. The links that follow may win it back. */
const SLACK: i32 = 256;
/** Of 256 chances to displace an agent, how many are passed over, so that no two repairs go the same way. */
const SKIPS: i32 = 40;
const SEVERAL: i32 = -2;

let linksLeft = 0;

/** `loss` is how much the repair may lose, by weight. */
export function pullChain(agent: i32, loss: i32): void {
  linksLeft = MAX_LINKS;
  mark(agent, NOBODY);
  if (!link(agent, loss)) mark(agent, agent);
}

/** Finds a path for an agent whose own has been lifted. `gain` is what the chain so far has gained. */
function link(agent: i32, gain: i32): bool {
  const path = pathOf(agent);
  const first = v128.load(path);
  const second = v128.load(path, 16);
  const weight = weightOf(agent);
  const pressure = pressureAt(path);
  const worth = gain + priceOf(agent) * weight;
  setMovable(agent, false);
  let isLinked = false;
  for (let choice = choicesOf(agent); !isLinked && linksLeft > 0; choice += CHOICE_BYTES) {
    const price = load<i32>(choice);
    // Choices are in order of price alone, so lower pressure may still pay for a dearer one.
    if (price < 0 || worth - price * weight < -SLACK * 2) break;
    const left = worth - price * weight + pressure - pressureAt(choice);
    if (left < -SLACK) continue;
    const blocker = blockerOf(load<usize>(path) * 4, choice);
    if (blocker === SEVERAL) continue;
    if (blocker === NOBODY ? left < 0 : !isMovable(blocker) || randomBelow(256) < SKIPS) continue;
    if (blocker !== NOBODY) mark(blocker, NOBODY);
    v128.store(path, i32x4.replace_lane(v128.load(choice), 0, i32x4.extract_lane(first, 0)));
    v128.store(path, v128.load(choice, 16), 16);
    mark(agent, agent);
    linksLeft--;
    isLinked = blocker === NOBODY || link(blocker, left);
    if (isLinked) setPrice(agent, price);
    else {
      mark(agent, NOBODY);
      mark(blocker, blocker);
    }
  }
  if (!isLinked) {
    v128.store(path, first);
    v128.store(path, second, 16);
  }
  setMovable(agent, true);
  return isLinked;
}

/** Where a path ends. */
function pressureAt(path: usize): i32 {
  return load<i32>(pressures + load<usize>(path + depth * 4) * 4);
}

/** Who is in the way of a path from `start`: `NOBODY`, one agent, or `SEVERAL`. No branch could be predicted here. */
function blockerOf(start: usize, choice: usize): i32 {
  // `NOBODY` is the least of signed numbers here, and the greatest of unsigned ones.
  let greatest = NOBODY;
  let least = u32(NOBODY);
  let node = start;
  let before = layerAt(0);
  for (let time = 1; time <= depth; time++) {
    const next = load<usize>(choice + time * 4) * 4;
    const layer = layerAt(time);
    const ahead = occupantOf(layer, next);
    const follower = occupantOf(layer, node);
    const oncoming = follower | -i32(follower !== occupantOf(before, next));
    greatest = max(greatest, max(ahead, oncoming));
    least = min(least, min(u32(ahead), u32(oncoming)));
    node = next;
    before = layer;
  }
  return select(greatest, SEVERAL, u32(greatest) === least);
}
