import type { OneShot, SolutionTerms, Ticks } from '../../domain/solution-terms.js';
import { expectInteger, expectMap, expectNumberOrNull, expectText, expectThat } from './expect.js';
import { packIntegers, unpackIntegers } from './varints.js';

/** A key that does not apply is left out, so that a log that needs neither keeps its bytes. */
export function encodeTerms({ format, claimedTasks, oneShot, ticks }: SolutionTerms): object {
  return {
    format,
    claimedTasks,
    ...(oneShot && { oneShot: encodeOneShot(oneShot) }),
    ...(ticks && { ticks: { perAction: ticks.perAction, agentSize: ticks.agentSize } }),
  };
}

export function decodeTerms(fields: Record<string, unknown>, agents: number): SolutionTerms {
  return {
    format: expectText(fields.format, 'format'),
    claimedTasks: expectNumberOrNull(fields.claimedTasks, 'claimedTasks'),
    ...(fields.oneShot !== undefined && { oneShot: decodeOneShot(fields.oneShot, agents) }),
    ...(fields.ticks !== undefined && { ticks: decodeTicks(fields.ticks) }),
  };
}

function encodeOneShot({ goalX, goalY, lastTimes, claimedSumOfCosts, claimedMakespan }: OneShot): unknown {
  return {
    goalX: packIntegers(goalX),
    goalY: packIntegers(goalY),
    lastTimes: lastTimes && packIntegers(lastTimes),
    claimedSumOfCosts,
    claimedMakespan,
  };
}

function decodeOneShot(value: unknown, agents: number): OneShot {
  const fields = expectMap(value, 'oneShot');
  const perAgent = (key: string): Int32Array => {
    const column = unpackIntegers(fields[key], key);
    expectThat(column.length === agents, `${key} does not match the team`);
    return column;
  };
  return {
    goalX: perAgent('goalX'),
    goalY: perAgent('goalY'),
    lastTimes: fields.lastTimes === null ? null : perAgent('lastTimes'),
    claimedSumOfCosts: expectNumberOrNull(fields.claimedSumOfCosts, 'claimedSumOfCosts'),
    claimedMakespan: expectNumberOrNull(fields.claimedMakespan, 'claimedMakespan'),
  };
}

function decodeTicks(value: unknown): Ticks {
  const fields = expectMap(value, 'ticks');
  const agentSize = expectNumberOrNull(fields.agentSize, 'agentSize') ?? 0;
  expectThat(agentSize > 0, 'agentSize is not above 0');
  return { perAction: expectInteger(fields.perAction, 'perAction', 1), agentSize };
}
