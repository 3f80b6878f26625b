import { NO_CELL } from '../domain/grid.js';
import { errandsOfLine, type Instance, lineCount } from '../domain/instance.js';
import { NO_LINE, nextLine, releasedCount } from '../domain/task-rules.js';
import type { ErrandFinished, TaskAssigned, TaskFinished, TaskReleased } from './events.js';
import { cellOfAgent, type State } from './state.js';

/** The tasks that enter the pool as the next step begins. */
export function dueReleases(instance: Instance, state: State): TaskReleased[] {
  const events: TaskReleased[] = [];
  for (let task = state.tasksReleased; task < releasedCount(instance, state.tasksFinished); task++) {
    const errands = errandsOfLine(instance.tasks, task % lineCount(instance.tasks));
    events.push({ type: 'task-released', step: state.step + 1, task, errands });
  }
  return events;
}

/** What a 2023 rule gives the free agents as the next step begins. Ids count the assignments. */
export function dueAssignments(instance: Instance, state: State): TaskAssigned[] {
  const events: TaskAssigned[] = [];
  const { goals, finishedBy } = state;
  for (let agent = goals.indexOf(NO_CELL); agent !== -1; agent = goals.indexOf(NO_CELL, agent + 1)) {
    const task = state.tasksAssigned + events.length;
    const line = nextLine(instance, agent, finishedBy[agent], task);
    if (line === NO_LINE) continue;
    const errands = errandsOfLine(instance.tasks, line);
    events.push({ type: 'task-assigned', step: state.step + 1, agent, task, errands });
  }
  return events;
}

/** The errands done by the move that led to `state`: at most one for each agent. */
export function dueFinishes({ grid }: Instance, state: State): (ErrandFinished | TaskFinished)[] {
  const cells = new Int32Array(state.x.length);
  for (let agent = 0; agent < cells.length; agent++) cells[agent] = cellOfAgent(grid, state, agent);
  return finishesAt(cells, state, state.step);
}

/** The errands that are done if the agents end a step on `cells`. */
export function finishesAt(cells: Int32Array, state: State, step: number): (ErrandFinished | TaskFinished)[] {
  const events: (ErrandFinished | TaskFinished)[] = [];
  const { goals, tasks } = state;
  for (let agent = 0; agent < cells.length; agent++) {
    if (cells[agent] !== goals[agent]) continue;
    const held = tasks.get(agent);
    if (held === null) continue;
    const type = held.errandsDone + 1 === held.errands.length ? 'task-finished' : 'errand-finished';
    events.push({ type, step, agent, task: held.id });
  }
  return events;
}
