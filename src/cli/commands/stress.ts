import type { Observer } from '../../stress/session.js';
import { runShrink, type ShrinkResult } from '../../stress/shrink-log.js';
import type { StressOptions } from '../../stress/stress.js';
import { type JsonFlag, type PlannerFlags, plannerOptionsOf } from '../arguments.js';
import { Exit, interruptibly, print, printError, printJson } from '../terminal.js';

interface ShrinkFlags extends PlannerFlags, JsonFlag {
  readonly output: string;
}

interface StressFlags
  extends ShrinkFlags,
    Pick<StressOptions, 'against' | 'seed' | 'runs' | 'model' | 'delays' | 'allowStarvation' | 'ignore'> {
  readonly duration?: number;
}

/** How often the count of runs is shown: in place on a terminal, and otherwise on a line of its own. */
const PROGRESS_MS = process.stderr.isTTY ? 100 : 10_000;

export async function stress(flags: StressFlags): Promise<number> {
  const { runStress, runsOf } = await import('../../stress/stress.js');
  const { output, against, seed, runs, model, delays, allowStarvation, ignore, duration } = flags;
  const search = {
    against,
    seed,
    runs,
    model,
    delays,
    allowStarvation,
    ignore,
    durationMs: duration && duration * 1000,
  };
  const options = { ...plannerOptionsOf(flags), ...search, output };
  return present(flags, runsOf(options), (signal, observer) => runStress({ ...options, signal }, observer));
}

export function shrink(log: string, flags: ShrinkFlags): Promise<number> {
  const options = { ...plannerOptionsOf(flags), output: flags.output };
  return present(flags, 0, (signal, observer) => runShrink(log, { ...options, signal }, observer));
}

function present(
  { json }: JsonFlag,
  runs: number,
  work: (signal: AbortSignal, observer: Observer) => Promise<ShrinkResult>,
): Promise<number> {
  return interruptibly(async (signal) => {
    try {
      const result = await work(signal, observerOf(runs)).finally(clearLine);
      if (json) printJson(result);
      else print(result.report);
      return result.findings.length > 0 ? Exit.checkFailed : Exit.fine;
    } catch (error) {
      if (!signal.aborted) throw error;
      printError('interrupted');
      return Exit.interrupted;
    }
  });
}

/** A plain count rather than a bar, since a search may have no last run, and notes come in between. */
function observerOf(runs: number): Observer {
  let shownAt = performance.now();
  return {
    onRun(done) {
      if (performance.now() - shownAt < PROGRESS_MS) return;
      shownAt = performance.now();
      clearLine();
      process.stderr.write(
        `${done}${Number.isFinite(runs) ? ` of ${runs}` : ''} runs${process.stderr.isTTY ? '' : '\n'}`,
      );
    },
    onNote(note) {
      clearLine();
      print(note, process.stderr);
    },
  };
}

function clearLine(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}
