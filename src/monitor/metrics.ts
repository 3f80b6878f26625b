import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** What the metrics need of a step. Unlike its events, it is small enough never to be skipped. */
export interface StepTally {
  readonly tasksFinished: number;
  readonly waiting: number;
  readonly rejected: boolean;
  readonly responseMs: number;
}

const RESPONSE_BUCKETS = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30];

export class RunMetrics {
  readonly registry = new Registry();
  private readonly steps = new Counter(this.metric('steps_total', 'Steps simulated.'));
  private readonly tasks = new Counter(this.metric('tasks_finished_total', 'Tasks finished.'));
  private readonly rejected = new Counter(this.metric('rejected_moves_total', 'Joint moves rejected as invalid.'));
  private readonly waiting = new Gauge(this.metric('waiting_agents', 'Agents that stood still in the latest step.'));
  private readonly response = new Histogram({
    ...this.metric('response_time_seconds', "The planner's time for a step."),
    buckets: RESPONSE_BUCKETS,
  });

  constructor(labels: { instance_name: string; planner: string; seed: string }, agents: number) {
    new Gauge(this.metric('agents', 'The team size.')).set(agents);
    const about = this.metric('run_info', 'Always 1. Its labels name the run.');
    new Gauge({ ...about, labelNames: Object.keys(labels) }).set(labels, 1);
  }

  count(tally: StepTally): void {
    this.steps.inc();
    this.tasks.inc(tally.tasksFinished);
    this.rejected.inc(Number(tally.rejected));
    this.waiting.set(tally.waiting);
    this.response.observe(tally.responseMs / 1000);
  }

  private metric(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `lmapf_${name}`, help, registers: [this.registry] };
  }
}
