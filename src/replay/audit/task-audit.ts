import { sameColumn } from '../../domain/columns.js';
import { coordinatesOf } from '../../domain/grid.js';
import { errandsOfLine, type Instance, lineCount } from '../../domain/instance.js';
import { releasedCount } from '../../domain/task-rules.js';
import type { Violation } from '../../domain/violations.js';
import type { SimulationEvent, TaskAssigned, TaskReleased } from '../../events/events.js';
import type { Frame, State } from '../../events/state.js';
import { dueAssignments, dueFinishes } from '../../events/task-events.js';

type Report = (agent: number | null, message: string) => void;

/** Checks each step's tasks against the instance's rule, and counts the tasks that the moves really finish. */
export class TaskAudit {
  constructor(
    private readonly instance: Instance,
    public tasksFinished: number,
  ) {}

  /** `moved` is the state after the step's move, before any errand is ticked off. */
  check(before: State, moved: State, { events }: Frame): Violation[] {
    const violations: Violation[] = [];
    const report: Report = (agent, message) => {
      const cell = agent === null ? null : ([moved.x[agent], moved.y[agent]] as const);
      violations.push({ kind: 'task', step: moved.step, agents: agent === null ? [] : [agent], cell, message });
    };
    if (this.instance.rule.kind === 'pool') this.checkPool(before, events, report);
    else if (this.instance.rule.kind !== 'unknown') this.checkFixedRule(before, events, report);
    this.checkFinishes(moved, events, report);
    return violations;
  }

  private checkFixedRule(before: State, events: readonly SimulationEvent[], report: Report): void {
    const { kind } = this.instance.rule;
    const due = new Map(dueAssignments(this.instance, before).map((event) => [event.agent, event]));
    for (const event of events) {
      if (event.type === 'task-released' || event.type === 'task-dropped') {
        report(null, `the ${kind} rule has no pool for task ${event.task} to enter`);
      }
      if (event.type !== 'task-assigned') continue;
      const expected = due.get(event.agent);
      due.delete(event.agent);
      if (expected !== undefined && sameColumn(expected.errands, event.errands)) continue;
      const given = expected === undefined ? 'nothing' : this.describe(expected);
      report(event.agent, `agent ${event.agent} is sent to ${this.describe(event)}; the ${kind} rule gives ${given}`);
    }
    for (const missed of due.values()) {
      report(missed.agent, `agent ${missed.agent} is not sent to ${this.describe(missed)} as the ${kind} rule demands`);
    }
  }

  private checkPool(before: State, events: readonly SimulationEvent[], report: Report): void {
    const { tasks } = this.instance;
    const free = new Map(before.pool.map((task) => [task.id, task.errands]));
    const busy = new Map<number, boolean>();
    const due = releasedCount(this.instance, before.tasksFinished);
    let released = before.tasksReleased;
    for (const event of events) {
      if (event.type === 'task-released') {
        const isNext = event.task === released && released < due;
        if (!isNext || !sameColumn(event.errands, errandsOfLine(tasks, released % lineCount(tasks)))) {
          report(null, `task ${event.task}, to ${this.describe(event)}, is not the one that the pool releases next`);
        }
        free.set(event.task, event.errands);
        released++;
      } else if (event.type === 'task-dropped') {
        const held = busy.has(event.agent) ? null : before.tasks.get(event.agent);
        if (held?.id !== event.task)
          report(event.agent, `agent ${event.agent} drops task ${event.task} without holding it`);
        else if (held.errandsDone > 0)
          report(event.agent, `agent ${event.agent} drops task ${held.id} after starting it`);
        if (held !== null) free.set(held.id, held.errands);
        busy.set(event.agent, false);
      } else if (event.type === 'task-assigned') {
        if (busy.get(event.agent) ?? before.tasks.get(event.agent) !== null) {
          report(event.agent, `agent ${event.agent} takes task ${event.task} while holding another`);
        }
        if (!sameColumn(free.get(event.task) ?? [], event.errands)) {
          report(event.agent, `agent ${event.agent} takes task ${event.task}, which is not free in the pool`);
        }
        free.delete(event.task);
        busy.set(event.agent, true);
      }
    }
    if (released < due) report(null, `the pool should have released ${due} tasks by now, not ${released}`);
  }

  private checkFinishes(moved: State, events: readonly SimulationEvent[], report: Report): void {
    const timedOut = events.some((event) => event.type === 'moves' && event.timedOut);
    const finishes = timedOut ? [] : dueFinishes(this.instance, moved);
    this.tasksFinished += finishes.filter((event) => event.type === 'task-finished').length;
    const due = new Map(finishes.map((event) => [event.agent, event]));
    for (const event of events) {
      if (event.type !== 'errand-finished' && event.type !== 'task-finished') continue;
      const expected = due.get(event.agent);
      due.delete(event.agent);
      if (expected?.type === event.type && expected.task === event.task) continue;
      report(event.agent, `agent ${event.agent} is credited with a goal of task ${event.task} that it has not reached`);
    }
    for (const { agent, task } of due.values())
      report(agent, `agent ${agent} reaches a goal of task ${task} without credit`);
  }

  private describe({ errands }: TaskAssigned | TaskReleased): string {
    return errands.map((cell) => `(${coordinatesOf(this.instance.grid, cell)})`).join(' then ');
  }
}
