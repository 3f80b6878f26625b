import { cellAt, type Grid, NO_CELL } from '../../domain/grid.js';
import { errandsOfLine, type Instance, lineCount } from '../../domain/instance.js';
import type { TaskAssigned, TaskDropped } from '../../events/events.js';
import type { State } from '../../events/state.js';
import { dueAssignments } from '../../events/task-events.js';
import type { ScheduleEntry, Solution, TaskClaims } from './solution.js';

/** The changes of task as the step after `state` begins. It must be asked for every step in order. */
export type Assigner = (state: State) => (TaskDropped | TaskAssigned)[];

/** Null for a task that is nowhere to be found. */
type ErrandsOf = (task: number) => readonly number[] | null;

/** Tasks come from the instance wherever it can give them. The file's own are only there to be looked at. */
export function assignerFor(instance: Instance, { claims }: Solution): Assigner {
  const { rule, tasks, grid } = instance;
  if (rule.kind !== 'pool' && rule.kind !== 'unknown') return (state) => dueAssignments(instance, state);
  const lines = lineCount(tasks);
  const errandsOf: ErrandsOf =
    rule.kind === 'pool' && lines > 0
      ? (task) => errandsOfLine(tasks, task % lines)
      : (task) => listedErrands(grid, claims, task);
  return (claims.listsChanges ? followChanges : followQueues)(claims.schedule ?? [], errandsOf);
}

/** The cells that a file lists for a task, or null if it lists none or they are off the map. */
export function listedErrands(grid: Grid, claims: TaskClaims, task: number): readonly number[] | null {
  const cells = claims.tasks.get(task)?.errands.map(([x, y]) => cellAt(grid, x, y));
  return cells === undefined || cells.includes(NO_CELL) ? null : Object.freeze(cells);
}

/** From 2024, an entry replaces the agent's task. */
function followChanges(schedule: readonly (readonly ScheduleEntry[])[], errandsOf: ErrandsOf): Assigner {
  const used = new Int32Array(schedule.length);
  return (state) => {
    const step = state.step + 1;
    const drops: TaskDropped[] = [];
    const assignments: TaskAssigned[] = [];
    for (const [agent, entries] of schedule.entries()) {
      let task: number | null = null;
      while (used[agent] < entries.length && entries[used[agent]].step <= step) task = entries[used[agent]++].task;
      const held = state.tasks.get(agent);
      if (task === null || task === held?.id) continue;
      if (held !== null) drops.push({ type: 'task-dropped', step, agent, task: held.id });
      const errands = task < 0 ? null : errandsOf(task);
      if (errands !== null) assignments.push({ type: 'task-assigned', step, agent, task, errands });
    }
    return [...drops, ...assignments];
  };
}

/** In 2023, an entry joins the agent's queue. */
function followQueues(schedule: readonly (readonly ScheduleEntry[])[], errandsOf: ErrandsOf): Assigner {
  const used = new Int32Array(schedule.length);
  return (state) => {
    const step = state.step + 1;
    const assignments: TaskAssigned[] = [];
    for (const [agent, entries] of schedule.entries()) {
      if (state.goals[agent] !== NO_CELL || used[agent] === entries.length || entries[used[agent]].step > step)
        continue;
      const { task } = entries[used[agent]++];
      const errands = errandsOf(task);
      if (errands !== null) assignments.push({ type: 'task-assigned', step, agent, task, errands });
    }
    return assignments;
  };
}
