// Which holds begin when. None of it depends on where anyone is, so every planner meets the same ones.
import type { Disruptions } from './disruptions.js';
import { type Holds, isHeld, type NewHolds } from './holds.js';
import { randomBelow, randomStream } from './random.js';

export interface HoldRule extends Disruptions {
  readonly seed: number;
}

export function dueHolds(
  { seed, delay, breakdowns }: HoldRule,
  holds: Holds | null,
  step: number,
  team: number,
): NewHolds {
  const ends = new Map<number, number>();
  if (delay !== null) {
    // A stream for each step, so that a branch or an audit can take up the draws anywhere.
    const random = randomStream(seed, `delays ${step}`);
    for (let agent = 0; agent < team; agent++) {
      if (random() >= delay.chance) continue;
      const steps = delay.minSteps + randomBelow(random, delay.maxSteps - delay.minSteps + 1);
      if (!isHeld(holds, agent, step)) ends.set(agent, step + steps - 1);
    }
  }
  const brokenUntil = new Map<number, number>();
  for (const { agent, from, to } of breakdowns) {
    const known = brokenUntil.get(agent) ?? holds?.brokenUntil[agent] ?? 0;
    if (from <= step && step <= to && to > known) brokenUntil.set(agent, to);
  }
  for (const [agent, to] of brokenUntil) ends.set(agent, to);
  const agents = Int32Array.from(ends.keys()).sort();
  const until = agents.map((agent) => ends.get(agent) as number);
  return { agents, until, broken: Int32Array.from(brokenUntil.keys()).sort() };
}
