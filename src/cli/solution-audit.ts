import { setImmediate } from 'node:timers/promises';
import type { Frame } from '../events/state.js';
import { type ImportOptions, importSolution } from '../formats/solutions/import-solution.js';
import type { SolutionReplay } from '../formats/solutions/solution-replay.js';
import { Auditor, type AuditReport } from '../replay/audit/auditor.js';
import type { LogHeader } from '../replay/log-types.js';
import { startProgress } from './progress.js';
import { printWarning } from './terminal.js';

export type SolutionFlags = Omit<ImportOptions, 'warn'>;

const FORMAT_NAMES = { 'lorr-2023': 'LoRR 2023', 'lorr-2024': 'LoRR 2024', visualizer: 'mapf-visualizer text' };

/** Another program's solution, on its way through the same auditor as a log. */
export class SolutionAudit {
  readonly replay: SolutionReplay;
  readonly header: LogHeader;

  constructor(path: string, flags: SolutionFlags) {
    this.replay = importSolution(path, { ...flags, warn: printWarning });
    const { format, claims } = this.replay.solution;
    const source = { kind: 'import', format, claimedTasks: claims.finished } as const;
    this.header = { instance: this.replay.instance, source, record: 'moves' };
  }

  /** What was read, for people. */
  describe(): string {
    const { format, start } = this.replay.solution;
    return `${FORMAT_NAMES[format]}, team of ${start.x.length}, ${start.headings === null ? 'four-way' : 'with turns'}`;
  }

  async run(afterStep?: (frame: Frame) => Promise<void>): Promise<AuditReport> {
    const { replay } = this;
    const auditor = new Auditor(this.header, replay.initial);
    const progress = await startProgress(replay.solution.steps, 'steps');
    try {
      for (const frame of replay.frames()) {
        auditor.step(frame.events);
        await afterStep?.(frame);
        progress.update(frame.state.step);
        // Lets signals and the progress bar through.
        await setImmediate();
      }
    } finally {
      progress.stop();
    }
    return auditor.report(replay.findings());
  }
}
