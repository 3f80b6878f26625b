import { InputError } from '../../domain/errors.js';
import { importSolution } from '../../formats/solutions/import-solution.js';
import { looksLikeLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { formatAudit } from '../audit-report.js';
import { auditWithProgress, type SolutionFlags } from '../solution-audit.js';
import { Exit, interruptibly, print, printError, printJson, printWarning } from '../terminal.js';

interface ImportFlags extends SolutionFlags, JsonFlag {
  readonly log: string;
}

export async function execute(path: string, flags: ImportFlags): Promise<number> {
  if (looksLikeLog(path)) throw new InputError(`${path} is a log already`);
  const replay = importSolution(path, { ...flags, warn: printWarning });
  return interruptibly(async (signal) => {
    try {
      const { report, facts, digest } = await auditWithProgress(replay, { log: flags.log, signal });
      if (!report.valid) printError(`${path} is invalid; ${flags.log} is written all the same`);
      if (flags.json) printJson({ ...report, digest });
      else print(formatAudit(report, [...facts, ['digest', digest]]));
      return report.valid ? Exit.fine : Exit.checkFailed;
    } catch (error) {
      if (error !== signal.reason) throw error;
      printError(`interrupted; ${flags.log} is not written`);
      return Exit.interrupted;
    }
  });
}
