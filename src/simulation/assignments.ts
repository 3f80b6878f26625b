import type { Violation } from '../domain/violations.js';
import type { TaskAssigned, TaskDropped } from '../events/events.js';
import type { State, Task } from '../events/state.js';

export const NO_TASK = -1;

export interface Reassignment {
  /** Drops first, since another agent may take what is dropped. Empty if there are violations. */
  readonly events: readonly (TaskDropped | TaskAssigned)[];
  readonly violations: readonly Violation[];
}

/** What it takes to give each agent the task that a planner names for it, as the step after `state` begins. */
export function reassign(state: State, assignment: ArrayLike<number>, hasPool: boolean): Reassignment {
  const step = state.step + 1;
  const violations: Violation[] = [];
  const report = (agent: number, problem: string): void => {
    const cell = [state.x[agent], state.y[agent]] as const;
    violations.push({ kind: 'task', step, agents: [agent], cell, message: `agent ${agent} ${problem}` });
  };

  const changed: number[] = [];
  for (let agent = 0; agent < assignment.length; agent++) {
    if (assignment[agent] !== (state.tasks.get(agent)?.id ?? NO_TASK)) changed.push(agent);
  }
  if (changed.length === 0) return { events: [], violations };

  const events: (TaskDropped | TaskAssigned)[] = [];
  const free = new Map<number, Task>(state.pool.map((task) => [task.id, task]));
  for (const agent of changed) {
    const held = state.tasks.get(agent);
    if (!hasPool) report(agent, 'is given another task, but only a task pool lets a planner choose');
    else if (held !== null && held.errandsDone > 0) report(agent, `loses task ${held.id} after starting it`);
    else if (held !== null) {
      events.push({ type: 'task-dropped', step, agent, task: held.id });
      free.set(held.id, held);
    }
  }
  for (const agent of hasPool ? changed : []) {
    if (assignment[agent] === NO_TASK) continue;
    const task = free.get(assignment[agent]);
    free.delete(assignment[agent]);
    if (task !== undefined) events.push({ type: 'task-assigned', step, agent, task: task.id, errands: task.errands });
    else report(agent, `is given task ${assignment[agent]}, which is another agent's, finished or not yet released`);
  }
  return { events: violations.length === 0 ? events : [], violations };
}
