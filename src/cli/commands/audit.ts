import { DamagedLogError, InputError } from '../../domain/errors.js';
import { auditLog } from '../../replay/audit/audit-log.js';
import type { AuditReport } from '../../replay/audit/auditor.js';
import { looksLikeLog, withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { formatAudit } from '../audit-report.js';
import type { SolutionFlags } from '../solution-audit.js';
import { Exit, print, printError, printJson } from '../terminal.js';

export async function execute(path: string, flags: SolutionFlags & JsonFlag): Promise<number> {
  const isSolution = Object.keys(flags).some((flag) => flag !== 'json');
  if (!isSolution)
    return conclude(await withLog(path, auditLog).catch((error) => unreadableReport(path, error)), flags);
  if (looksLikeLog(path)) throw new InputError(`${path} is a log, which holds its own instance; give no other flags`);

  const { auditSolutionFile } = await import('../solution-audit.js');
  const { report, facts } = await auditSolutionFile(path, flags);
  return conclude(report, flags, facts);
}

function conclude(report: AuditReport, flags: JsonFlag, moreFacts: [string, string][] = []): number {
  if (report.damage !== null) printError(report.damage);
  if (flags.json) printJson(report);
  else print(formatAudit(report, moreFacts));
  return report.valid ? Exit.fine : Exit.checkFailed;
}

function unreadableReport(path: string, error: unknown): AuditReport {
  if (error instanceof InputError && !looksLikeLog(path)) {
    throw new InputError(`${error.message}; to audit a solution, name its --instance or its --map`);
  }
  if (!(error instanceof DamagedLogError)) throw error;
  const nothing = { steps: 0, tasksFinished: null, claimedTasks: null, violationCount: 0, rejectedSteps: 0 };
  return { valid: false, ...nothing, violations: [], damage: error.message };
}
