import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LogWriter } from '../replay/log-writer.js';
import { RunDriver } from '../runs/run.js';
import type { Examiner } from './examiner.js';
import type { Evidence } from './findings.js';
import { stepsOf } from './shrink/size.js';
import { type Failure, instanceOf, withOptions } from './trial.js';

/** The runs of a case whose failure comes by chance. */
const REPEATS = 12;
/** Such a failure must show twice in this many attempts, so that its case is all but sure to show it once. */
const ATTEMPTS = 4;

/**
 * The smallest of a shrinker's failures that holds when it is run as its case will be: in a new process, with the
 * whole time limit. Null if none does. `isChancy` says that the planner's runs are known to differ.
 */
export async function confirm(
  examiner: Examiner,
  failures: readonly Failure[],
  isChancy: boolean,
  signal: AbortSignal,
): Promise<Evidence | null> {
  for (let back = 1; ; back *= 2) {
    const candidate = failures[Math.max(0, failures.length - back)];
    const evidence = await witness(examiner, candidate, isChancy, signal);
    if (evidence !== null || candidate === failures[0]) return evidence;
  }
}

async function witness(
  examiner: Examiner,
  candidate: Failure,
  isChancy: boolean,
  signal: AbortSignal,
): Promise<Evidence | null> {
  const { kind } = candidate;
  const trial = isChancy ? candidate.trial : withOptions(candidate.trial, { steps: stepsOf(candidate) });
  const log = join(examiner.bench.scratch, `${kind}.lmapf`);
  const manner = { rank: 0, signal, isFresh: true, pauses: true, overrides: { log } };
  const needed = isChancy && kind !== 'hang' ? 2 : 1;
  for (let attempt = 0, seen = 0; attempt < (isChancy ? ATTEMPTS : 1); attempt++) {
    rmSync(log, { force: true });
    const [failure] = await examiner.examine(trial, [kind], manner);
    if (failure === undefined || ++seen < needed) continue;
    if (!existsSync(log)) await writeEmptyLog(examiner, failure, log);
    return { failure, log, plannerTimeoutMs: examiner.timeoutMsFor(trial), repeats: isChancy ? REPEATS : 1 };
  }
  return null;
}

/** For a run that took its process with it before anything was logged. */
async function writeEmptyLog({ subject }: Examiner, { trial }: Failure, path: string): Promise<void> {
  const { header, initial } = new RunDriver(instanceOf(trial), { ...subject, ...trial.options });
  await new LogWriter(path, header, initial, { parallel: false }).close('planner-failed');
}
