// The web worker behind `scan`.
import { messageOf } from '../../domain/errors.js';
import { openLogAt } from '../open-source.js';
import { compareLogs } from './compare.js';
import { isSmall, type ScanJob, type ScanReport } from './scan.js';
import { historyOf, surveySnapshots, surveyWhole } from './survey.js';

const REPORT_EVERY_MS = 300;

self.onmessage = async ({ data: job }: MessageEvent<ScanJob>) => {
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
};

async function begin(job: ScanJob): Promise<AsyncGenerator<unknown>> {
  const log = await openLogAt(job.log);
  switch (job.kind) {
    case 'survey':
      return isSmall(job.log) || log.header.source.kind === 'import' ? surveyWhole(log) : surveySnapshots(log);
    case 'history':
      return historyOf(log, job.agent);
    case 'compare':
      return compareLogs(log, await openLogAt(job.other));
  }
}
