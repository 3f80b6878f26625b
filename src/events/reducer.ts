import { type Draft, Immer } from 'immer';
import type { JointMove } from '../domain/actions.js';
import { type NewHolds, withHolds } from '../domain/holds.js';
import type { Ocpg } from '../domain/ocpg.js';
import { applyMoves } from '../domain/travel.js';
import type { SimulationEvent } from './events.js';
import { goalOf, type HeldTask, type State, type Task } from './state.js';

// A private instance, so that an application's own immer settings cannot change a replay.
const immer = new Immer({ autoFreeze: true });

/**
 * The state after `events`. It takes them in batches so that a column is copied once however many of its entries
 * change. It applies what it is given, legal or not: judging is the checker's and the audit's job.
 */
export function reduce(state: State, events: readonly SimulationEvent[]): State {
  return events.length === 0 ? state : reduceSteps(state, [events]);
}

/** The state after several steps, without the cost of the states in between. */
export function reduceSteps(state: State, steps: readonly (readonly SimulationEvent[])[]): State {
  return immer.produce(state, (draft) => {
    const columns = new ColumnEdits(state);
    for (const events of steps) {
      for (let i = 0; i < events.length; i++) evolve(draft, columns, events[i]);
    }
    columns.commit(draft);
  });
}

function evolve(draft: Draft<State>, columns: ColumnEdits, event: SimulationEvent): void {
  switch (event.type) {
    case 'task-released':
      columns.pool().set(event.task, Object.freeze({ id: event.task, errands: event.errands }));
      draft.tasksReleased++;
      break;
    case 'task-dropped': {
      const held = columns.taskOf(event.agent);
      if (held !== null) columns.pool().set(held.id, Object.freeze({ id: held.id, errands: held.errands }));
      columns.tasks.set(event.agent, null);
      break;
    }
    case 'task-assigned': {
      const held = { id: event.task, errands: event.errands, errandsDone: 0, assignedStep: event.step };
      columns.tasks.set(event.agent, Object.freeze(held));
      columns.takeFromPool(event.task);
      columns.assigned++;
      break;
    }
    case 'ocpg-updated':
      columns.ocpgs.set(event.agent, event.ocpg);
      break;
    case 'flow-delta':
      draft.flow = draft.flow.plus(event);
      break;
    case 'work-done':
      break;
    case 'agents-held':
      if (event.agents.length > 0) columns.holds.push(event);
      break;
    case 'moves':
      columns.moves.push(event);
      draft.step = event.step;
      break;
    case 'moves-rejected':
      draft.rejectedSteps++;
      draft.step = event.step;
      break;
    case 'errand-finished': {
      const held = columns.taskOf(event.agent);
      if (held !== null) columns.tasks.set(event.agent, Object.freeze({ ...held, errandsDone: held.errandsDone + 1 }));
      break;
    }
    case 'task-finished':
      columns.tasks.set(event.agent, null);
      columns.finishers.push(event.agent);
      break;
  }
}

/** Immer neither drafts nor freezes typed arrays, so changes to columns are gathered here and replace them whole. */
class ColumnEdits {
  readonly tasks = new Map<number, HeldTask | null>();
  readonly ocpgs = new Map<number, Ocpg | null>();
  readonly moves: JointMove[] = [];
  readonly holds: NewHolds[] = [];
  readonly finishers: number[] = [];
  assigned = 0;
  private poolCopy: Map<number, Task> | null = null;

  constructor(private readonly base: State) {}

  taskOf(agent: number): HeldTask | null {
    const edited = this.tasks.get(agent);
    return edited === undefined ? this.base.tasks.get(agent) : edited;
  }

  pool(): Map<number, Task> {
    this.poolCopy ??= new Map(this.base.pool.map((task) => [task.id, task]));
    return this.poolCopy;
  }

  takeFromPool(id: number): void {
    if (this.poolCopy !== null || this.base.pool.length > 0) this.pool().delete(id);
  }

  commit(draft: Draft<State>): void {
    if (this.moves.length > 0) Object.assign(draft, applyMoves(this.base, this.moves));
    if (this.holds.length > 0) draft.holds = withHolds(this.base.holds, this.holds, this.base.x.length);
    if (this.assigned > 0) draft.tasksAssigned += this.assigned;
    if (this.tasks.size > 0) {
      const goals = new Int32Array(this.base.goals);
      this.tasks.forEach((task, agent) => {
        goals[agent] = goalOf(task);
      });
      draft.goals = goals;
      draft.tasks = this.base.tasks.with(this.tasks);
    }
    if (this.ocpgs.size > 0) draft.ocpgs = this.base.ocpgs.with(this.ocpgs);
    if (this.finishers.length > 0) {
      const finishedBy = new Int32Array(this.base.finishedBy);
      for (const agent of this.finishers) finishedBy[agent]++;
      draft.finishedBy = finishedBy;
      draft.tasksFinished += this.finishers.length;
    }
    if (this.poolCopy !== null) {
      const pool = [...this.poolCopy.values()].sort((a, b) => a.id - b.id);
      draft.pool = Object.freeze(pool) as Draft<Task[]>;
    }
  }
}
