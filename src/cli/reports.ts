import { describeViolation, type Violation } from '../domain/violations.js';
import type { Health } from '../events/folds/health.js';
import { describeStall } from '../events/folds/stalls.js';

const SHOWN_VIOLATIONS = 10;

/** The first few violations in full, and the rest counted. */
export function formatViolations(violations: readonly Violation[], total = violations.length): string {
  const lines = violations.slice(0, SHOWN_VIOLATIONS).map(describeViolation);
  if (total > lines.length) lines.push(`and ${total - lines.length} more`);
  return lines.map((line) => `  ${line}`).join('\n');
}

/** A run's throughput, and beside it what that mean would hide. */
export function healthFacts(run: Health & { readonly throughput: number }): [label: string, value: string][] {
  const { throughput, lateThroughput, longestTaskSteps, stall, starved, holds } = run;
  const facts: [string, string][] = [
    ['throughput', `${throughput.toFixed(2)} tasks a step, ${lateThroughput.toFixed(2)} in the last quarter`],
    ['longest task', `${longestTaskSteps} steps`],
    ['stall', stall === null ? 'none' : describeStall(stall)],
  ];
  if (starved !== null) facts.push(['left waiting', `${starved.agents} agents, ${starved.tasks} tasks`]);
  if (holds !== undefined) {
    const { delayedSteps, brokenSteps, stoppedSteps } = holds;
    facts.push([
      'steps held',
      `${delayedSteps} delayed, ${brokenSteps} broken down, ${stoppedSteps} stopped behind those`,
    ]);
  }
  return facts;
}
