import { Flood, regionsOf } from '../domain/flood.js';
import { type Grid, NO_CELL } from '../domain/grid.js';
import type { TaskAssigned } from '../events/events.js';
import { cellOfAgent, type State, type Task } from '../events/state.js';

/**
 * The pool rule's scheduler. Each free agent, lowest first, takes the free task whose first errand is nearest by
 * true distance, the oldest on a tie. A task that the agent could not finish is left for others.
 */
export class NearestTaskScheduler {
  private readonly flood: Flood;
  private readonly regions: Int32Array;

  constructor(private readonly grid: Grid) {
    this.flood = new Flood(grid);
    this.regions = regionsOf(grid);
  }

  assign(state: State): TaskAssigned[] {
    const events: TaskAssigned[] = [];
    let waiting: WaitingTasks | null = null;
    for (let agent = 0; agent < state.goals.length; agent++) {
      if (state.goals[agent] !== NO_CELL) continue;
      waiting ??= new WaitingTasks(state.pool, this.regions);
      const task = waiting.takeNearest(cellOfAgent(this.grid, state, agent), this.flood);
      if (task === null) continue;
      events.push({ type: 'task-assigned', step: state.step + 1, agent, task: task.id, errands: task.errands });
    }
    return events;
  }
}

class WaitingTasks {
  /** By first errand, newest first. */
  private readonly byCell = new Map<number, Task[]>();
  private readonly countByRegion = new Map<number, number>();

  constructor(
    pool: readonly Task[],
    private readonly regions: Int32Array,
  ) {
    for (const task of pool.toReversed()) {
      const [first] = task.errands;
      if (task.errands.some((cell) => regions[cell] !== regions[first])) continue;
      const here = this.byCell.get(first);
      if (here === undefined) this.byCell.set(first, [task]);
      else here.push(task);
      this.countByRegion.set(regions[first], (this.countByRegion.get(regions[first]) ?? 0) + 1);
    }
  }

  takeNearest(from: number, flood: Flood): Task | null {
    const count = this.countByRegion.get(this.regions[from]) ?? 0;
    if (count === 0) return null;
    this.countByRegion.set(this.regions[from], count - 1);
    const nearest: Task[] = [];
    let nearestDistance = Number.POSITIVE_INFINITY;
    flood.from(from, (cell, distance) => {
      if (distance > nearestDistance) return true;
      const oldest = this.byCell.get(cell)?.at(-1);
      if (oldest !== undefined) {
        nearest.push(oldest);
        nearestDistance = distance;
      }
      return false;
    });
    const task = nearest.reduce((a, b) => (a.id < b.id ? a : b));
    this.byCell.get(task.errands[0])?.pop();
    return task;
  }
}
