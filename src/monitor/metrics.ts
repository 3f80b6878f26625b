import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { HoldCounts } from '../events/folds/hold-counts.js';
import type { JamWatch } from '../events/folds/jams.js';
import type { Stall } from '../events/folds/stalls.js';

/** What the metrics need of a step. Unlike its events, it is small enough never to be skipped. */
export interface StepTally {
  readonly tasksFinished: number;
  readonly waiting: number;
  readonly rejected: boolean;
  readonly holds: HoldCounts;
  readonly responseMs: number;
}

const RESPONSE_BUCKETS = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30];

export class RunMetrics {
  readonly registry = new Registry();
  private readonly steps = new Counter(this.metric('steps_total', 'Steps simulated.'));
  private readonly tasks = new Counter(this.metric('tasks_finished_total', 'Tasks finished.'));
  private readonly rejected = new Counter(this.metric('rejected_moves_total', 'Joint moves rejected as invalid.'));
  private readonly waiting = new Gauge(this.metric('waiting_agents', 'Agents that stood still in the latest step.'));
  private readonly delayed = new Gauge(this.metric('delayed_agents', 'Agents that a delay held in the latest step.'));
  private readonly broken = new Gauge(this.metric('broken_agents', 'Agents that were broken down in the latest step.'));
  private readonly stopped = new Counter(
    this.metric('stopped_steps_total', 'Steps that agents were stopped behind held ones.'),
  );
  private readonly stalled = new Gauge(this.metric('stalled', '1 once the run has stalled.'));
  private readonly stalledAgents = new Gauge(this.metric('stalled_agents', "Agents caught in the run's first stall."));
  private readonly lost = new Counter(this.metric('lost_steps_total', 'Steps that agents lost on the way to a goal.'));
  private readonly watched = new Counter(this.metric('watched_steps_total', 'Steps in which lost time was measured.'));
  private readonly jams = new Gauge(this.metric('jams', 'Jams that hold agents now.'));
  private readonly jammed = new Gauge(this.metric('jammed_agents', 'Agents that are caught in jams now.'));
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
    this.delayed.set(tally.holds.delayedSteps);
    this.broken.set(tally.holds.brokenSteps);
    this.stopped.inc(tally.holds.stoppedSteps);
    this.response.observe(tally.responseMs / 1000);
  }

  /** Brings up to date what is read from the run's folds, and not counted step by step. */
  read(watch: JamWatch, stall: Stall | null): void {
    watch.settle();
    this.lost.reset();
    this.lost.inc(watch.lostSteps);
    this.watched.reset();
    this.watched.inc(watch.steps);
    this.jams.set(watch.sizes.length);
    this.jammed.set(watch.sizes.reduce((sum, size) => sum + size, 0));
    this.stalled.set(Number(stall !== null));
    this.stalledAgents.set(stall?.agents.length ?? 0);
  }

  private metric(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `lmapf_${name}`, help, registers: [this.registry] };
  }
}
