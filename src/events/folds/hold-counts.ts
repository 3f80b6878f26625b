import { isBroken, isHeld } from '../../domain/holds.js';
import { heldIn } from '../events.js';
import type { Frame } from '../state.js';

/** What delays and breakdowns cost, in steps of one agent. Of a single step, these are numbers of agents. */
export interface HoldCounts {
  readonly delayedSteps: number;
  readonly brokenSteps: number;
  /** Those in which an agent that was free had to wait behind a held one, against the proposal. */
  readonly stoppedSteps: number;
}

const NO_HOLDS: HoldCounts = { delayedSteps: 0, brokenSteps: 0, stoppedSteps: 0 };

/** `earlier`, with one more step added. */
export function countHolds({ events, state: { holds, step, x } }: Frame, earlier = NO_HOLDS): HoldCounts {
  if (holds === null) return earlier;
  let { delayedSteps, brokenSteps, stoppedSteps } = earlier;
  for (let agent = 0; agent < x.length; agent++) {
    if (isBroken(holds, agent, step)) brokenSteps++;
    else if (isHeld(holds, agent, step)) delayedSteps++;
  }
  for (const agent of heldIn(events)?.stopped ?? []) if (!isHeld(holds, agent, step)) stoppedSteps++;
  return { delayedSteps, brokenSteps, stoppedSteps };
}
