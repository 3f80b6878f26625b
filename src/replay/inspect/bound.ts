import type { Instance } from '../../domain/instance.js';
import { NO_LINE, nextLine } from '../../domain/task-rules.js';
import type { Floor } from '../../events/folds/floor.js';
import { cellOfAgent, type State } from '../../events/state.js';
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
  private readonly isExact: boolean;
  /** For the estimate: each agent's latest task, and the finished tasks' least and real durations. */
  private readonly underWay = new Map<number, { assignedStep: number; least: number }>();
  private leastSteps = 0;
  private takenSteps = 0;

  constructor(
    private readonly instance: Instance,
    private readonly floor: Floor,
    private readonly initial: State,
  ) {
    this.isExact = instance.rule.kind === 'roundrobin' || instance.rule.kind === 'roundrobin_fixed';
  }

  observe({ events, before, after }: StepScene): void {
    if (this.isExact) return;
    const { grid, lengths, stepsPerAction } = this.floor;
    for (const event of events) {
      if (event.type === 'task-assigned') {
        const least = lengths.through(cellOfAgent(grid, before, event.agent), event.errands, stepsPerAction);
        this.underWay.set(event.agent, { assignedStep: event.step, least });
      }
      const task = event.type === 'task-finished' && this.underWay.get(event.agent);
      if (!task || !Number.isFinite(task.least)) continue;
      this.leastSteps += task.least;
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
    const { lengths, stepsPerAction } = this.floor;
    const { offsets, errands } = instance.tasks;
    const held = initial.tasks.get(agent);
    let cell = cellOfAgent(instance.grid, initial, agent);
    let step = initial.step;
    for (let count = 0; ; count++) {
      const line = nextLine(instance, agent, initial.finishedBy[agent] + count, 0);
      if (line === NO_LINE) return count;
      for (let i = offsets[line] + (count === 0 ? (held?.errandsDone ?? 0) : 0); i < offsets[line + 1]; i++) {
        step += Math.max(1, lengths.between(cell, errands[i]) * stepsPerAction);
        cell = errands[i];
      }
      if (step > lastStep) return count;
    }
  }
}
