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
  for (let agent = 0; agent < goals.length; agent++) {
    if (goals[agent] !== NO_CELL) continue;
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
  const events: (ErrandFinished | TaskFinished)[] = [];
  const { x, y, goals, step } = state;
  const { width } = grid;
  for (let agent = 0; agent < goals.length; agent++) {
    if (y[agent] * width + x[agent] !== goals[agent]) continue;
    const held = state.tasks.get(agent);
    if (held === null || cellOfAgent(grid, state, agent) === NO_CELL) continue;
    const type = held.errandsDone + 1 === held.errands.length ? 'task-finished' : 'errand-finished';
    events.push({ type, step, agent, task: held.id });
  }
  return events;
}
