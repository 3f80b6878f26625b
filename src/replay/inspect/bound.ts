import { errandsOfLine, type Instance } from '../../domain/instance.js';
import { NO_LINE, nextLine } from '../../domain/task-rules.js';
import { cellOfAgent, type State } from '../../events/state.js';
import { PathLengths } from './path-lengths.js';
import type { StepScene } from './walk.js';

/** What the fleet would finish on shortest paths with nobody in the way. */
export interface Bound {
  readonly tasks: number;
  /** The tasks finished over `tasks`. */
  readonly share: number;
  /** False where traffic decides who gets which task. `tasks` is then an estimate from the tasks that were finished. */
  readonly exact: boolean;
}

export class NoTrafficBound {
  private readonly lengths: PathLengths;
  private readonly isExact: boolean;
  /** For the estimate: each agent's cell when it got its task, and the finished tasks' least and real durations. */
  private readonly origins = new Map<number, number>();
  private leastSteps = 0;
  private takenSteps = 0;

  constructor(
    private readonly instance: Instance,
    private readonly initial: State,
  ) {
    this.lengths = new PathLengths(instance.grid);
    this.isExact = instance.rule.kind === 'roundrobin' || instance.rule.kind === 'roundrobin_fixed';
  }

  observe({ events, planned, after }: StepScene): void {
    if (this.isExact) return;
    for (const event of events) {
      if (event.type === 'task-assigned') {
        this.origins.set(event.agent, cellOfAgent(this.instance.grid, planned, event.agent));
      }
      if (event.type !== 'task-finished') continue;
      const task = planned.tasks.get(event.agent);
      const least = task && this.lengths.through(this.origins.get(event.agent) ?? -1, task.errands);
      if (task === null || least === null || !Number.isFinite(least)) continue;
      this.leastSteps += least;
      this.takenSteps += after.step - task.assignedStep + 1;
    }
  }

  /** For the steps from the initial state to `last`. Null if no task could be finished in them. */
  upTo(last: State): Bound | null {
    const finished = last.tasksFinished - this.initial.tasksFinished;
    let tasks = this.isExact ? 0 : Math.round((finished * this.takenSteps) / this.leastSteps);
    for (let agent = 0; this.isExact && agent < last.x.length; agent++) tasks += this.alone(agent, last.step);
    return tasks > 0 ? { tasks, share: finished / tasks, exact: this.isExact } : null;
  }

  private alone(agent: number, lastStep: number): number {
    const { instance, initial } = this;
    const held = initial.tasks.get(agent);
    let cell = cellOfAgent(instance.grid, initial, agent);
    let step = initial.step;
    for (let count = 0; ; count++) {
      const line = nextLine(instance, agent, initial.finishedBy[agent] + count, 0);
      if (line === NO_LINE) return count;
      const errands = errandsOfLine(instance.tasks, line).slice(count === 0 ? held?.errandsDone : 0);
      step += Math.max(1, this.lengths.through(cell, errands));
      if (step > lastStep) return count;
      cell = errands.at(-1) ?? cell;
    }
  }
}
