import { setImmediate } from 'node:timers/promises';
import type { Frame } from '../../events/state.js';
import type { SolutionReplay } from '../../formats/solutions/solution-replay.js';
import { Auditor, type AuditReport } from '../../replay/audit/auditor.js';
import { extendDigest, startDigest } from '../../replay/digest.js';
import type { LogHeader } from '../../replay/log-types.js';
import { LogWriter } from '../../replay/log-writer.js';

export interface AuditOptions {
  /** A log to write, whether or not the solution is valid. */
  readonly log?: string;
  /** Aborting throws its reason, and leaves no log. */
  readonly signal?: AbortSignal;
  readonly onFrame?: (frame: Frame) => void;
}

export interface AuditedSolution {
  readonly header: LogHeader;
  readonly report: AuditReport;
  readonly digest: string;
}

/** Puts another program's solution through the same auditor as a log. */
export async function auditSolution(replay: SolutionReplay, options: AuditOptions = {}): Promise<AuditedSolution> {
  const { log, signal, onFrame } = options;
  const { instance, initial } = replay;
  const header: LogHeader = { instance, source: { kind: 'import', ...replay.terms() }, record: 'moves' };
  const auditor = new Auditor(header, initial);
  const writer = log === undefined ? null : new LogWriter(log, header, initial, { publishOnClose: true });
  let digest = startDigest(initial);
  try {
    for (const frame of replay.frames()) {
      signal?.throwIfAborted();
      auditor.step(frame.events);
      digest = extendDigest(digest, frame.events);
      await writer?.append(frame, digest);
      onFrame?.(frame);
      // Lets signals and a progress bar through.
      await setImmediate();
    }
    const findings = replay.findings();
    await writer?.close('finished', findings);
    return { header, report: auditor.report(findings), digest };
  } finally {
    await writer?.abandon();
  }
}
