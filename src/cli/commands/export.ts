import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { isDisrupted } from '../../domain/disruptions.js';
import { DamagedLogError, InputError } from '../../domain/errors.js';
import type { Frame } from '../../events/state.js';
import type { Excerpt } from '../../formats/exports/excerpt.js';
import { exportCsv, exportNdjson, exportVisualizer } from '../../formats/exports/line-exports.js';
import { exportLorr } from '../../formats/exports/lorr-export.js';
import { writeFileWhole } from '../../formats/output-file.js';
import type { VerticalSense } from '../../formats/solutions/solution.js';
import { oneShotGoals } from '../../replay/audit/one-shot-goals.js';
import type { LogReader } from '../../replay/log-reader.js';
import { looksLikeLog, withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { startProgress } from '../progress.js';
import { Exit, interruptibly, printError, printJson, printWarning } from '../terminal.js';

interface ExportFlags extends JsonFlag {
  readonly format: 'lorr' | 'visualizer' | 'ndjson' | 'csv';
  readonly output: string;
  readonly from?: number;
  readonly to?: number;
  readonly vertical?: VerticalSense;
}

export function execute(path: string, flags: ExportFlags): Promise<number> {
  const { format, output, vertical } = flags;
  if (vertical !== undefined && format !== 'lorr') throw new InputError('--vertical is only for --format lorr');
  if (output === '-' && flags.json) throw new InputError('--json and -o - would both write to stdout; give one');
  if (output !== '-' && isLog(output)) throw new InputError(`${output}: is a log, which an export never replaces`);
  return withLog(path, (log) =>
    interruptibly(async (signal) => {
      const [from, to] = [flags.from ?? log.firstStep, flags.to ?? log.lastStep];
      const { source } = log.header;
      if (source.kind === 'import' && source.ticks && (format === 'lorr' || format === 'visualizer')) {
        printWarning('the export has a step for each tick, and shows each action only on its last one');
      }
      try {
        const pieces = piecesOf(await excerptOf(log, from, flags.to, signal), flags);
        await (output === '-' ? writeToStdout(pieces) : writeFileWhole(output, pieces));
      } catch (error) {
        if (signal.aborted) return Exit.interrupted;
        if (!(error instanceof DamagedLogError) || error.lastGoodStep === null) throw error;
        printError(`${error.message}; pass --to ${error.lastGoodStep} to export what is good`);
        return Exit.checkFailed;
      }
      if (flags.json) printJson({ output, format, from, to });
      return Exit.fine;
    }),
  );
}

function isLog(path: string): boolean {
  try {
    return statSync(path).isFile() && looksLikeLog(path);
  } catch {
    // Writing to it will give the better message.
    return false;
  }
}

function piecesOf(excerpt: Excerpt, { format, vertical = 'planviz' }: ExportFlags): AsyncIterable<string> {
  if (format === 'lorr') return exportLorr(excerpt, vertical, printWarning);
  return { visualizer: exportVisualizer, ndjson: exportNdjson, csv: exportCsv }[format](excerpt);
}

async function excerptOf(log: LogReader, from: number, to: number | undefined, signal: AbortSignal): Promise<Excerpt> {
  if (to !== undefined && log.outcome !== null) log.requireStep(to);
  if (to !== undefined && to < from) throw new InputError(`--to ${to} is before the first step to export, ${from}`);
  // Without --to the log is read to its end, so that damage there is noticed.
  async function* frames(): AsyncGenerator<Frame> {
    if (from === to) return;
    const progress = await startProgress((to ?? log.lastStep) - from, 'steps');
    try {
      for await (const frame of log.frames(from)) {
        yield frame;
        if (frame.state.step === to) return;
        progress.update(frame.state.step - from);
        await setImmediate();
        signal.throwIfAborted();
      }
    } finally {
      progress.stop();
    }
  }
  const { instance, source } = log.header;
  // The layout of a 2026 solution's tasks is that of 2024.
  const importedFrom = source.kind === 'import' ? source.format.replace('lorr-2026', 'lorr-2024') : null;
  const goals = (to ?? log.lastStep) === log.lastStep ? oneShotGoals(log.header) : undefined;
  const disrupted = source.kind === 'run' && isDisrupted(source.settings);
  return { instance, importedFrom, goals, disrupted, first: await log.stateAt(from), frames: frames() };
}

async function writeToStdout(pieces: AsyncIterable<string>): Promise<void> {
  for await (const piece of pieces) {
    // Any failure but a closed pipe has ended the process by now.
    if (await new Promise((resolve) => process.stdout.write(piece, resolve))) return;
  }
}
