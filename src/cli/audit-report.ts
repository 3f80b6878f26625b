import { plural } from '../formats/numbers.js';
import type { AuditReport } from '../replay/audit/auditor.js';
import { formatViolations } from './reports.js';
import { formatFacts } from './terminal.js';

/** The verdict with its figures, then `moreFacts`, then the violations. */
export function formatAudit(report: AuditReport, moreFacts: readonly (readonly [string, string])[] = []): string {
  const { violations, violationCount, rejectedSteps, claimedTasks } = report;
  const fault = violationCount > 0 ? `invalid: ${plural(violationCount, 'violation')}` : 'damaged';
  const claim = claimedTasks === null ? '' : ` (${claimedTasks} claimed)`;
  const costs = Object.entries({ 'sum of costs': report.sumOfCosts, makespan: report.makespan }).filter(
    (fact): fact is [string, number] => typeof fact[1] === 'number',
  );
  const facts = formatFacts([
    ['verdict', report.valid ? 'valid' : fault],
    ['steps', rejectedSteps > 0 ? `${report.steps} (${rejectedSteps} rejected)` : report.steps],
    ['tasks finished', `${report.tasksFinished ?? 'cannot be verified'}${claim}`],
    ...costs,
    ...moreFacts,
  ]);
  return violationCount > 0 ? `${facts}\n${formatViolations(violations, violationCount)}` : facts;
}
