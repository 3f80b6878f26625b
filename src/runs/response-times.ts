import { createHistogram } from 'node:perf_hooks';

export interface ResponseSummary {
  readonly first: number;
  readonly mean: number;
  readonly p99: number;
  readonly max: number;
}

/** The planner's time for each step, in memory that does not grow with the steps. */
export class ResponseTimes {
  private readonly microseconds = createHistogram();
  private firstMs = 0;
  private totalMs = 0;
  private maxMs = 0;

  add(ms: number): void {
    if (this.microseconds.count === 0) this.firstMs = ms;
    this.microseconds.record(Math.max(1, Math.round(ms * 1000)));
    this.totalMs += ms;
    this.maxMs = Math.max(this.maxMs, ms);
  }

  summary(): ResponseSummary {
    const round = (ms: number): number => Math.round(ms * 1000) / 1000;
    return {
      first: round(this.firstMs),
      mean: round(this.totalMs / Math.max(1, this.microseconds.count)),
      p99: round(Math.min(this.maxMs, this.microseconds.percentile(99) / 1000)),
      max: round(this.maxMs),
    };
  }
}
