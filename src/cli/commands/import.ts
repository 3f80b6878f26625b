import { InputError } from '../../domain/errors.js';
import { extendDigest, startDigest } from '../../replay/digest.js';
import { LogWriter } from '../../replay/log-writer.js';
import { looksLikeLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { formatAudit } from '../audit-report.js';
import { SolutionAudit, type SolutionFlags } from '../solution-audit.js';
import { Exit, interruptibly, print, printError, printJson } from '../terminal.js';

interface ImportFlags extends SolutionFlags, JsonFlag {
  readonly log: string;
}

export async function execute(path: string, flags: ImportFlags): Promise<number> {
  if (looksLikeLog(path)) throw new InputError(`${path} is a log already`);
  const audit = new SolutionAudit(path, flags);
  return interruptibly(async (signal) => {
    const { initial } = audit.replay;
    const writer = new LogWriter(flags.log, audit.header, initial, { publishOnClose: true });
    let digest = startDigest(initial);
    try {
      const report = await audit.run((frame) => {
        signal.throwIfAborted();
        digest = extendDigest(digest, frame.events);
        return writer.append(frame, digest);
      });
      await writer.close('finished', audit.replay.findings());

      if (!report.valid) printError(`${path} is invalid; ${flags.log} is written all the same`);
      if (flags.json) printJson({ ...report, digest });
      else print(formatAudit(report, Object.entries({ solution: audit.describe(), digest })));
      return report.valid ? Exit.fine : Exit.checkFailed;
    } catch (error) {
      if (error !== signal.reason) throw error;
      printError(`interrupted; ${flags.log} is not written`);
      return Exit.interrupted;
    } finally {
      await writer.abandon();
    }
  });
}
