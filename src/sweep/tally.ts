import { type Job, workOf } from './jobs.js';
import type { Outcome } from './outcome.js';
import { plural } from './report/figures.js';

/** Counts a sweep's runs as they end, and tells the time left from the work that they stood for. */
export class Tally {
  ended = 0;
  private workDone = 0;
  private readonly work: number;
  private readonly startedAt = performance.now();

  constructor(private readonly jobs: readonly Job[]) {
    this.work = jobs.reduce((sum, job) => sum + workOf(job), 0);
  }

  /** Counts a run, and returns its line of progress. */
  add(job: Job, outcome: Outcome): string {
    this.ended++;
    this.workDone += workOf(job);
    const secondsLeft = ((performance.now() - this.startedAt) / 1000) * (this.work / this.workDone - 1);
    const isTelling = this.ended < this.jobs.length && outcome.status === 'finished';
    const left = isTelling ? ` (about ${formatDuration(secondsLeft)} left)` : '';
    const run = describeRun(job.instance.name, job.instance.agents, job.label, job.options.seed);
    return `[${this.ended}/${this.jobs.length}] ${run}: ${describeOutcome(outcome)}${left}`;
  }
}

export function describeRun(instance: string, agents: number, planner: string, seed: number): string {
  return [instance, ...(agents > 0 ? [plural(agents, 'agent')] : []), planner, `seed ${seed}`].join(', ');
}

export function describeOutcome(outcome: Outcome): string {
  if (outcome.status !== 'finished') return `${outcome.status}: ${outcome.error}`;
  return plural(outcome.tasksFinished, 'task') + (outcome.stall ? `, stalled from step ${outcome.stall.step}` : '');
}

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
