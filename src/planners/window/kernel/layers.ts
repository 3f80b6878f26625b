// What the two ends of the window need: PIBT's scores at the far one, and the next headings at the near one.
import { leastLane, wall } from '../../search/kernel/graph';
import {
  covers,
  headingLevels,
  headingsWithin,
  laneOf,
  leastWithin,
  restingPrice,
  restPrices,
  restTableOf,
  sideOf,
  travelPrices,
  WAIT_PRICE,
} from './prices';
import { depth, goalOf, hasTurns, headingOf, nodeAt, tableOf } from './world';

declare const agents: i32;
declare const scores: usize;
declare const exits: usize;
declare const atRest: usize;
declare const uncovered: usize;
declare const nextHeadings: usize;

/**
 * Writes PIBT's scores for those of these agents who are guided or at rest, at a time of the plan: below 0 for each move
 * that is better than waiting. With turns, `exits` gets the ways that an agent has had time to face.
 */
export function scoreLayer(first: i32, end: i32, time: i32): void {
  for (let agent = first; agent < end; agent++) {
    const node = nodeAt(agent, time);
    const goal = goalOf(agent);
    store<u8>(uncovered + agent, goal !== wall && !covers(tableOf(agent), node));
    let heading = headingOf(agent);
    let stood = time;
    if (hasTurns) {
      stood = 0;
      while (stood < time && nodeAt(agent, time - stood - 1) === node) stood++;
      if (stood < time) heading = sideOf(nodeAt(agent, time - stood - 1), node);
      store<u8>(exits + agent, i32x4.bitmask(headingsWithin(heading, stood)));
    }

    if (load<u8>(atRest + agent) !== 0) {
      const rest = restTableOf(goal);
      writeScores(agent, restPrices(rest, node), restingPrice(rest, node));
    } else if (goal !== wall && !hasTurns) {
      writeScores(agent, travelPrices(tableOf(agent), node), WAIT_PRICE);
    } else if (goal !== wall) {
      const levels = headingLevels(tableOf(agent), node);
      const prices = i32x4.add(travelPrices(tableOf(agent), node), levels);
      writeScores(agent, prices, WAIT_PRICE + leastWithin(levels, heading, stood + 1));
    }
  }
}

function writeScores(agent: i32, prices: v128, waitPrice: i32): void {
  v128.store(scores + agent * 16, i32x4.sub(prices, i32x4.splat(waitPrice - 1)));
}

/** An agent that waits turns towards its next move or, if the plan has none for it, towards its best way on. */
export function chooseHeadings(): void {
  for (let agent = 0; agent < agents; agent++) {
    const node = nodeAt(agent, 0);
    const heading = headingOf(agent);
    let time = 1;
    while (time <= depth && nodeAt(agent, time) === node) time++;
    let wanted = heading;
    if (time <= depth) wanted = sideOf(node, nodeAt(agent, time));
    else if (goalOf(agent) !== wall) {
      const levels = headingLevels(tableOf(agent), node);
      const best = i32x4.extract_lane(leastLane(v128.or(i32x4.shl(levels, 2), i32x4(0, 1, 2, 3))), 0);
      if (best >> 2 < laneOf(levels, heading)) wanted = best & 3;
    }
    const turn = (wanted - heading) & 3;
    store<u8>(nextHeadings + agent, (heading + (turn === 2 ? 1 : turn)) & 3);
  }
}
