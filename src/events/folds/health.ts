import type { Grid } from '../../domain/grid.js';
import type { Frame, State } from '../state.js';
import { countHolds, type HoldCounts } from './hold-counts.js';
import { type Stall, StallWatch } from './stalls.js';

/** What a mean over the whole run would hide. */
export interface Health {
  /** The run's first stall. */
  readonly stall: Stall | null;
  /** Tasks finished a step, in the last quarter of the steps. */
  readonly lateThroughput: number;
  /** The most steps from a task's assignment to its end, or to the run's if it is still open. */
  readonly longestTaskSteps: number;
  /** Who was left waiting at the end. Null unless the run allows starvation. */
  readonly starved: { readonly agents: number; readonly tasks: number } | null;
  /** Absent unless some agent has been held. */
  readonly holds?: HoldCounts;
}

/** Past this many, the counts of finished tasks are thinned out, so that memory does not grow with the steps. */
const MAX_MARKS = 1 << 16;

/** The fold behind a run's `Health`. A live run and a log's reader feed it the same frames. */
export class HealthWatch {
  private readonly stalls: StallWatch;
  private latest: State;
  private readonly firstStep: number;
  /** The tasks finished by every `stride`th step. */
  private marks: number[];
  private stride = 1;
  private longestFinished = 0;
  private holds: HoldCounts | undefined;
  /** The step on which each agent last held a task. */
  private readonly busyAt: Int32Array;

  constructor(
    grid: Grid,
    initial: State,
    private readonly allowsStarvation: boolean,
  ) {
    this.stalls = new StallWatch(grid, initial, allowsStarvation);
    this.latest = initial;
    this.firstStep = initial.step;
    this.marks = [initial.tasksFinished];
    this.busyAt = new Int32Array(initial.x.length).fill(initial.step);
  }

  get stall(): Stall | null {
    return this.stalls.stall;
  }

  observe(frame: Frame): void {
    const { step, tasksFinished } = frame.state;
    this.stalls.observe(frame);
    if (frame.state.holds !== null) this.holds = countHolds(frame, this.holds);
    for (const event of frame.events) {
      if (event.type !== 'task-finished' && event.type !== 'task-dropped') continue;
      this.busyAt[event.agent] = step;
      const held = this.latest.tasks.get(event.agent);
      const steps = held?.id === event.task ? step - held.assignedStep + 1 : 1;
      if (event.type === 'task-finished') this.longestFinished = Math.max(this.longestFinished, steps);
    }
    this.latest = frame.state;
    if ((step - this.firstStep) % this.stride !== 0) return;
    if (this.marks.push(tasksFinished) <= MAX_MARKS) return;
    this.marks = this.marks.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  report(): Health {
    const { step, tasks, x } = this.latest;
    let longestTaskSteps = this.longestFinished;
    for (let agent = 0; agent < x.length; agent++) {
      const held = tasks.get(agent);
      if (held !== null) longestTaskSteps = Math.max(longestTaskSteps, step - held.assignedStep + 1);
    }
    const starved = this.allowsStarvation ? this.starved() : null;
    return {
      stall: this.stall,
      lateThroughput: this.lateThroughput(),
      longestTaskSteps,
      starved,
      ...(this.holds && { holds: this.holds }),
    };
  }

  private lateThroughput(): number {
    const steps = this.latest.step - this.firstStep;
    const mark = Math.floor((steps * 3) / 4 / this.stride);
    return (this.latest.tasksFinished - this.marks[mark]) / Math.max(1, steps - mark * this.stride);
  }

  /** Those that have waited as long as would make a stall: agents, the tasks that they hold, and tasks in the pool. */
  private starved(): Health['starved'] {
    const { latest, marks, stride } = this;
    const { patience } = this.stalls;
    const stuck = this.stalls.waitingFor(patience, latest).length;
    const mark = Math.floor((latest.step - this.firstStep - patience) / stride);
    if (mark < 0 || latest.pool.length === 0) return { agents: stuck, tasks: stuck };
    const idle = this.busyAt.filter(
      (step, agent) => latest.tasks.get(agent) === null && latest.step - step >= patience,
    );
    // The pool releases one task for each that is finished, in the order of their ids.
    const releasedByThen = latest.tasksReleased - (latest.tasksFinished - marks[mark]);
    return { agents: stuck + idle.length, tasks: stuck + latest.pool.filter(({ id }) => id < releasedByThen).length };
  }
}
