// The web worker behind `scan` and `ProgressMeter`.
import { messageOf } from '../../domain/errors.js';
import { type Floor, floorOf } from '../../events/folds/floor.js';
import { bothHoldGuidance, compareSteps, type Divergences } from '../../replay/compare.js';
import type { LogReader } from '../../replay/log-reader.js';
import { openLogAt } from '../open-source.js';
import { analyse } from './analyse.js';
import { lossesIn, type RecentLossesJob } from './recent-losses.js';
import { isSmall, type ScanJob, type ScanReport } from './scan.js';
import { historyOf, surveySnapshots, surveyWhole } from './survey.js';

const REPORT_EVERY_MS = 300;

let floor: Floor;

self.onmessage = ({ data: job }: MessageEvent<ScanJob | RecentLossesJob>) => {
  if (job.kind !== 'recent-losses') return run(job);
  if (job.grid !== null) floor = floorOf(job.grid, job.stepsPerAction);
  self.postMessage(lossesIn(floor, job.frames));
};

async function run(job: ScanJob): Promise<void> {
  const report = (message: ScanReport<unknown>): void => self.postMessage(message);
  let result: unknown = null;
  let reportedAt = performance.now();
  try {
    for await (result of await begin(job)) {
      if (performance.now() - reportedAt < REPORT_EVERY_MS) continue;
      report({ result, done: false, error: null });
      reportedAt = performance.now();
    }
    report({ result, done: true, error: null });
  } catch (error) {
    report({ result, done: true, error: messageOf(error) });
  }
}

async function begin(job: ScanJob): Promise<AsyncGenerator<unknown>> {
  const log = await openLogAt(job.log);
  switch (job.kind) {
    case 'survey':
      return isSmall(job.log) || log.header.source.kind === 'import' ? surveyWhole(log) : surveySnapshots(log);
    case 'history':
      return historyOf(log, job.agent);
    case 'analysis':
      return analyse(log, job.steps);
    case 'compare':
      return compareLogs(log, await openLogAt(job.other));
  }
}

async function* compareLogs(a: LogReader, b: LogReader): AsyncGenerator<Divergences> {
  const steps = [Math.max(a.firstStep, b.firstStep), Math.min(a.lastStep, b.lastStep)] as const;
  yield compareSteps(a, b, steps, await bothHoldGuidance(a, b));
}
