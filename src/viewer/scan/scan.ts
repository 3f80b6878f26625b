import type { SimulationEvent } from '../../events/events.js';
import type { Divergences } from '../../replay/compare.js';
import type { Analysis, Steps } from '../analysis.js';
import type { LogLocation } from '../open-source.js';
import type { Survey } from './survey.js';

export type ScanJob =
  | { readonly kind: 'survey'; readonly log: LogLocation }
  | { readonly kind: 'history'; readonly log: LogLocation; readonly agent: number }
  | { readonly kind: 'analysis'; readonly log: LogLocation; readonly steps: Steps }
  | { readonly kind: 'compare'; readonly log: LogLocation; readonly other: LogLocation };

interface Results {
  survey: Survey;
  history: SimulationEvent[];
  analysis: Analysis;
  compare: Divergences;
}

export interface ScanReport<Result> {
  /** All that is known so far. */
  readonly result: Result | null;
  readonly done: boolean;
  readonly error: string | null;
}

/** A larger log is not read whole unless the user asks, or nothing else would do. */
export function isSmall(log: LogLocation): boolean {
  return log.size <= 8 << 20;
}

export function startScanner(): Worker {
  return new Worker('page/scanner.js', { type: 'module' });
}

/** Reads through a log on another thread, until it is done or `signal` is aborted. */
export function scan<Job extends ScanJob>(
  job: Job,
  signal: AbortSignal,
  onReport: (report: ScanReport<Results[Job['kind']]>) => void,
): void {
  const worker = startScanner();
  signal.addEventListener('abort', () => worker.terminate());
  worker.onerror = () => onReport({ result: null, done: true, error: 'The background reader could not be started.' });
  worker.onmessage = ({ data }) => {
    if (data.done) worker.terminate();
    if (!signal.aborted) onReport(data);
  };
  worker.postMessage(job);
}
