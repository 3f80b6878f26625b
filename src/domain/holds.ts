// Who may not move, and until when.
import type { Column } from './columns.js';
import { FOR_GOOD } from './disruptions.js';
import { LIMITS } from './limits.js';

/** By agent, the last step of its latest hold, and of its latest breakdown; 0 if it has had none. */
export interface Holds {
  readonly until: Column;
  readonly brokenUntil: Column;
}

/** The holds that begin in one step. */
export interface NewHolds {
  /** Ascending. */
  readonly agents: Column;
  /** The last step of each one's hold: 2147483647 for good. */
  readonly until: Column;
  /** Those of `agents` that break down. The others are delayed. */
  readonly broken: Column;
}

/** A new hold never cuts an earlier one short. */
export function withHolds(holds: Holds | null, added: readonly NewHolds[], team: number): Holds {
  const copy = (column: Column | undefined): Int32Array => (column ? new Int32Array(column) : new Int32Array(team));
  const [until, brokenUntil] = [copy(holds?.until), copy(holds?.brokenUntil)];
  for (const { agents, until: ends, broken } of added) {
    for (let i = 0; i < agents.length; i++) until[agents[i]] = Math.max(until[agents[i]], ends[i]);
    for (const agent of broken) brokenUntil[agent] = Math.max(brokenUntil[agent], ends[agents.indexOf(agent)]);
  }
  return Object.freeze({ until, brokenUntil });
}

export function isHeld(holds: Holds | null, agent: number, step: number): boolean {
  return holds !== null && holds.until[agent] >= step;
}

export function isBroken(holds: Holds | null, agent: number, step: number): boolean {
  return holds !== null && holds.brokenUntil[agent] >= step;
}

/** By agent, the steps from `step` on that it stays held. The cap leaves a planner room to add a step in 32 bits. */
export function stepsHeld(holds: Holds | null, step: number, team: number): Int32Array {
  const steps = new Int32Array(team);
  for (let agent = 0; holds !== null && agent < team; agent++) {
    steps[agent] = Math.max(0, Math.min(LIMITS.steps, holds.until[agent] - step + 1));
  }
  return steps;
}

/** The agent's hold in this step, in words; null if it is free. */
export function describeHoldOf(holds: Holds | null, agent: number, step: number): string | null {
  if (holds === null || !isHeld(holds, agent, step)) return null;
  return describeHold(isBroken(holds, agent, step), holds.until[agent]);
}

/** "is delayed through step 12", or "is broken down for good". */
export function describeHold(isBreakdown: boolean, until: number): string {
  return `${isBreakdown ? 'is broken down' : 'is delayed'} ${until === FOR_GOOD ? 'for good' : `through step ${until}`}`;
}
