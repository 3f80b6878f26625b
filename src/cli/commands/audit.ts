import { DamagedLogError } from '../../domain/errors.js';
import { auditLog } from '../../replay/audit/audit-log.js';
import type { AuditReport } from '../../replay/audit/auditor.js';
import { withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { formatViolations } from '../reports.js';
import { Exit, formatFacts, print, printError, printJson } from '../terminal.js';

export async function execute(path: string, flags: JsonFlag): Promise<number> {
  const report = await withLog(path, auditLog).catch(unreadableReport);
  if (report.damage !== null) printError(report.damage);
  if (flags.json) printJson(report);
  else print(formatAudit(report));
  return report.valid ? Exit.fine : Exit.checkFailed;
}

function unreadableReport(error: unknown): AuditReport {
  if (!(error instanceof DamagedLogError)) throw error;
  const nothing = { steps: 0, tasksFinished: null, claimedTasks: null, violationCount: 0, rejectedSteps: 0 };
  return { valid: false, ...nothing, violations: [], damage: error.message };
}

function formatAudit(report: AuditReport): string {
  const { violations, violationCount, rejectedSteps, claimedTasks } = report;
  const fault = violationCount > 0 ? `invalid: ${violationCount} violation${violationCount > 1 ? 's' : ''}` : 'damaged';
  const claim = claimedTasks === null ? '' : ` (${claimedTasks} claimed)`;
  const facts = formatFacts([
    ['verdict', report.valid ? 'valid' : fault],
    ['steps', rejectedSteps > 0 ? `${report.steps} (${rejectedSteps} rejected)` : report.steps],
    ['tasks finished', `${report.tasksFinished ?? 'cannot be verified'}${claim}`],
  ]);
  return violationCount > 0 ? `${facts}\n${formatViolations(violations, violationCount)}` : facts;
}
