import { sameColumn } from '../../domain/columns.js';
import { coordinatesOf, type Point } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';
import type { Violation } from '../../domain/violations.js';
import type { ErrandFinished, SimulationEvent, TaskFinished, TaskReleased } from '../../events/events.js';
import type { HeldTask, State } from '../../events/state.js';
import { listedErrands } from './assignments.js';
import { faultOf, type ListedArrival, type TaskClaims } from './solution.js';

/**
 * Compares a file's lists of events and tasks with the recount. Only an agent's first disagreement is a finding, and
 * only the pool's first, since all that follows is its consequence.
 */
export class ClaimCheck {
  readonly findings: Violation[] = [];
  private readonly matched: Int32Array;
  private readonly faulted = new Set<number | 'pool'>();

  constructor(
    private readonly instance: Instance,
    private readonly claims: TaskClaims,
  ) {
    this.matched = new Int32Array(instance.starts.length);
  }

  /** `moved` is the state after the step's move, before any errand is ticked off. */
  step(events: readonly SimulationEvent[], moved: State): void {
    for (const event of events) {
      if (event.type === 'task-released') this.checkRelease(event);
      else if (event.type === 'errand-finished' || event.type === 'task-finished') this.checkArrival(event, moved);
    }
  }

  /** Reports the listed arrivals that never came. */
  end(): void {
    for (const [agent, arrivals] of (this.claims.arrivals ?? []).entries()) {
      if (this.matched[agent] < arrivals.length) this.reportUnreached(agent, arrivals[this.matched[agent]]);
    }
  }

  private checkRelease({ task, errands, step }: TaskReleased): void {
    const listed = this.claims.tasks.get(task);
    if (listed === undefined || this.faulted.has('pool')) return;
    if (listed.released === step - 1 && this.listsAs(task, errands)) return;
    const actual = errands.map((cell) => coordinatesOf(this.instance.grid, cell));
    const message =
      `the file lists task ${task} to ${route(listed.errands)} from time ${listed.released}, ` +
      `but the pool releases it to ${route(actual)} at time ${step - 1}`;
    this.faulted.add('pool');
    this.findings.push({ kind: 'task', step, agents: [], cell: null, message });
  }

  private checkArrival({ agent, step, task }: ErrandFinished | TaskFinished, moved: State): void {
    if (this.claims.arrivals === null) return;
    const listed: ListedArrival | undefined = this.claims.arrivals[agent][this.matched[agent]++];
    const { errands, errandsDone } = moved.tasks.get(agent) as HeldTask;
    const cell = [moved.x[agent], moved.y[agent]] as const;
    // Only the pool fixes the ids. Under the other rules a task is known by its errands.
    const isSameTask = (id: number): boolean =>
      this.instance.rule.kind === 'pool' ? id === task : !this.claims.tasks.has(id) || this.listsAs(id, errands);
    if (listed === undefined || listed.step > step) {
      this.report(agent, step, cell, `reaches its goal at (${cell}), which the file's events do not list`);
    } else if (listed.step < step) this.reportUnreached(agent, listed);
    else if (!isSameTask(listed.task) || listed.errandsDone !== errandsDone + 1) {
      const claim = `errand ${listed.errandsDone} of task ${listed.task}`;
      this.report(agent, step, cell, `reaches its goal at (${cell}), but the file's events list another: ${claim}`);
    }
  }

  private listsAs(task: number, errands: readonly number[]): boolean {
    return sameColumn(listedErrands(this.instance.grid, this.claims, task) ?? [], errands);
  }

  private reportUnreached(agent: number, { step, task, errandsDone }: ListedArrival): void {
    const cell = this.claims.tasks.get(task)?.errands[errandsDone - 1] ?? null;
    const goal = `${cell === null ? 'a goal' : `the goal (${cell})`} of task ${task}`;
    this.report(agent, step, cell, `finishes no errand, but the file's events credit it with ${goal}`);
  }

  private report(agent: number, step: number, cell: Point | null, what: string): void {
    if (!this.faulted.has(agent)) this.findings.push(faultOf('task', step, agent, cell, what));
    this.faulted.add(agent);
  }
}

function route(points: readonly Point[]): string {
  const shown = points.slice(0, 8).map((point) => `(${point})`);
  return `${shown.join(' then ')}${points.length > shown.length ? ' and on' : ''}`;
}
