// What format 2 adds for delays and breakdowns: to the header, the steps and the snapshots.
import { Action } from '../../domain/actions.js';
import { type Breakdown, type Delay, type Disruptions, FOR_GOOD, MAX_DELAY_STEPS } from '../../domain/disruptions.js';
import { LIMITS } from '../../domain/limits.js';
import type { AgentsHeld } from '../../events/events.js';
import { expectArray, expectInteger, expectMap, expectSmallBytes, expectThat, expectWithin } from './expect.js';
import { packIntegers, unpackIntegers } from './varints.js';

export function encodeDisruptions({ delay, breakdowns }: Disruptions): object {
  return {
    ...(delay && { delay: { chance: delay.chance, minSteps: delay.minSteps, maxSteps: delay.maxSteps } }),
    ...(breakdowns.length > 0 && {
      breakdowns: breakdowns.map(({ agent, from, to }) => [agent, from, to === FOR_GOOD ? null : to]),
    }),
  };
}

export function decodeDisruptions({ delay, breakdowns = [] }: Record<string, unknown>, agents: number): Disruptions {
  return {
    delay: delay === undefined ? null : decodeDelay(delay),
    breakdowns: expectArray(breakdowns, 'breakdowns').map((item) => decodeBreakdown(item, agents)),
  };
}

function decodeDelay(value: unknown): Delay {
  const { chance, ...fields } = expectMap(value, 'delay');
  expectThat(typeof chance === 'number' && chance > 0 && chance <= 1, "the delay's chance is not above 0 and up to 1");
  const minSteps = expectInteger(fields.minSteps, 'minSteps', 1, MAX_DELAY_STEPS);
  return { chance, minSteps, maxSteps: expectInteger(fields.maxSteps, 'maxSteps', minSteps, MAX_DELAY_STEPS) };
}

function decodeBreakdown(value: unknown, agents: number): Breakdown {
  const [agent, first, last] = expectArray(value, 'a breakdown');
  const from = expectInteger(first, "a breakdown's first step", 0, LIMITS.steps);
  const to = last === null ? FOR_GOOD : expectInteger(last, "a breakdown's last step", Math.max(1, from), LIMITS.steps);
  return { agent: expectInteger(agent, 'an agent', 0, agents - 1), from, to };
}

export function encodeHeld({ step, agents, until, broken, stopped, proposed }: AgentsHeld): unknown[] {
  const steps = Int32Array.from(until, (last) => (last === FOR_GOOD ? 0 : last - step + 1));
  return [
    packIntegers(agents, true),
    packIntegers(steps),
    packIntegers(broken, true),
    packIntegers(stopped, true),
    Uint8Array.from(proposed),
  ];
}

export function decodeHeld(row: unknown[], step: number, team: number): AgentsHeld {
  const agents = decodeAgents(row[1], 'the held agents', team);
  const steps = expectWithin(unpackIntegers(row[2], 'the steps held'), 'the steps held', 0, FOR_GOOD - step);
  expectThat(steps.length === agents.length, 'the held agents and their steps differ in number');
  const broken = decodeAgents(row[3], 'the broken agents', team);
  const held = new Set(broken.length > 0 ? agents : []);
  expectThat(
    broken.every((agent) => held.has(agent)),
    'a broken agent is not held',
  );
  const stopped = decodeAgents(row[4], 'the stopped agents', team);
  const proposed = expectSmallBytes(row[5], 'the proposed actions', stopped.length, Action.counterClockwise);
  const until = steps.map((count) => (count === 0 ? FOR_GOOD : step + count - 1));
  return { type: 'agents-held', step, agents, until, broken, stopped, proposed };
}

function decodeAgents(packed: unknown, what: string, team: number): Int32Array {
  const agents = expectWithin(unpackIntegers(packed, what, true), what, 0, team - 1);
  for (let i = 1; i < agents.length; i++) expectThat(agents[i] > agents[i - 1], `${what} are not ascending`);
  return agents;
}
