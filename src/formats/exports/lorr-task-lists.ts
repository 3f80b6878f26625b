import { coordinatesOf, type Grid } from '../../domain/grid.js';
import type { SimulationEvent } from '../../events/events.js';
import type { State, Task } from '../../events/state.js';
import { Spool } from './spool.js';

const NO_TASK = -1;

/** The lists in which a LoRR solution tells of its tasks. Times count from the first state. */
export interface TaskLists {
  readonly tasks: Spool;
  readonly events: Spool;
  /** Only from 2024. */
  readonly schedule: Spool | null;
  /** Takes the events of the step that ends at `time`. */
  step(events: readonly SimulationEvent[], time: number): void;
}

/** The tasks that agents hold in the first state, less the errands that are done. */
function* heldTasks(first: State): Generator<[agent: number, task: Task]> {
  for (let agent = 0; agent < first.x.length; agent++) {
    const held = first.tasks.get(agent);
    if (held !== null) yield [agent, { id: held.id, errands: held.errands.slice(held.errandsDone) }];
  }
}

function rowsAndColumns(grid: Grid, errands: readonly number[]): string {
  return errands.map((cell) => coordinatesOf(grid, cell).reverse()).join(',');
}

/** Tasks of one goal, numbered afresh because PlanViz finds a task by its place in the list. */
export class TaskLists2023 implements TaskLists {
  readonly tasks = new Spool();
  readonly events: Spool;
  readonly schedule = null;
  private readonly held: Int32Array;
  private listed = 0;

  constructor(
    private readonly grid: Grid,
    first: State,
  ) {
    this.events = new Spool(first.x.length);
    this.held = new Int32Array(first.x.length);
    for (const [agent, { errands }] of heldTasks(first)) this.assign(agent, errands, 0);
  }

  step(events: readonly SimulationEvent[], time: number): void {
    for (const event of events) {
      if (event.type === 'task-assigned') this.assign(event.agent, event.errands, time - 1);
      if (event.type === 'task-finished')
        this.events.add(`[${this.held[event.agent]},${time},"finished"]`, event.agent);
    }
  }

  private assign(agent: number, errands: readonly number[], time: number): void {
    this.held[agent] = this.listed++;
    this.tasks.add(`[${this.held[agent]},${rowsAndColumns(this.grid, errands)}]`);
    this.events.add(`[${this.held[agent]},${time},"assigned"]`, agent);
  }
}

/** Tasks of several errands, with a schedule of each agent's changes. */
export class TaskLists2024 implements TaskLists {
  readonly tasks = new Spool();
  readonly events = new Spool();
  readonly schedule: Spool;
  private readonly errandsDone: Int32Array;
  /** The agents whose task has changed since their last schedule entry. */
  private readonly changes = new Map<number, number>();
  /** The ids in `tasks`. Finished ones are forgotten, unless they come from a file that may use them again. */
  private readonly listed = new Set<number>();

  constructor(
    private readonly grid: Grid,
    first: State,
    private readonly mayReuseIds: boolean,
  ) {
    this.schedule = new Spool(first.x.length);
    this.errandsDone = new Int32Array(first.x.length);
    for (let agent = 0; agent < first.x.length; agent++) this.changes.set(agent, NO_TASK);
    for (const [agent, task] of heldTasks(first)) this.assign(agent, task, 0);
    for (const task of first.pool) this.list(task, 0);
  }

  step(events: readonly SimulationEvent[], time: number): void {
    for (const event of events) {
      if (event.type === 'task-released') this.list({ id: event.task, errands: event.errands }, time - 1);
      if (event.type === 'task-dropped') this.changes.set(event.agent, NO_TASK);
      if (event.type === 'task-assigned')
        this.assign(event.agent, { id: event.task, errands: event.errands }, time - 1);
    }
    for (const [agent, task] of this.changes) this.schedule.add(`${time}:${task}`, agent);
    this.changes.clear();
    for (const event of events) {
      if (event.type !== 'errand-finished' && event.type !== 'task-finished') continue;
      this.events.add(`[${time},${event.agent},${event.task},${++this.errandsDone[event.agent]}]`);
      if (event.type === 'errand-finished') continue;
      this.changes.set(event.agent, NO_TASK);
      if (!this.mayReuseIds) this.listed.delete(event.task);
    }
  }

  private assign(agent: number, task: Task, time: number): void {
    this.list(task, time);
    this.changes.set(agent, task.id);
    this.errandsDone[agent] = 0;
  }

  private list({ id, errands }: Task, time: number): void {
    if (!this.listed.has(id)) this.tasks.add(`[${id},${time},[${rowsAndColumns(this.grid, errands)}]]`);
    this.listed.add(id);
  }
}
