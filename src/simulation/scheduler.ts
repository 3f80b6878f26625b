import { Flood, regionsOf } from '../domain/flood.js';
import { coordinatesOf, type Grid, manhattanTo, NO_CELL } from '../domain/grid.js';
import { isBroken } from '../domain/holds.js';
import { PathLengths } from '../domain/path-lengths.js';
import type { TaskAssigned } from '../events/events.js';
import { cellOfAgent, type State, type Task } from '../events/state.js';

/** Free tasks by their first errand, newest first. No list is empty. */
type TasksByCell = Map<number, Task[]>;

/** A flood covers much of the map before it meets one of so few cells, so they are searched for one by one. */
const FEW_CELLS = 32;

/**
 * The pool rule's scheduler. Each free agent, lowest first, takes the free task whose first errand is nearest by
 * true distance, the oldest on a tie. A task that the agent could not finish is left for others, and an agent that
 * has broken down takes none.
 */
export class NearestTaskScheduler {
  private readonly flood: Flood;
  private readonly regions: Int32Array;
  private lengths: PathLengths | null = null;

  constructor(private readonly grid: Grid) {
    this.flood = new Flood(grid);
    this.regions = regionsOf(grid);
  }

  assign(state: State): TaskAssigned[] {
    const events: TaskAssigned[] = [];
    let waiting: Map<number, TasksByCell> | null = null;
    for (let agent = 0; agent < state.goals.length; agent++) {
      if (state.goals[agent] !== NO_CELL || isBroken(state.holds, agent, state.step + 1)) continue;
      waiting ??= tasksByRegion(state.pool, this.regions);
      const from = cellOfAgent(this.grid, state, agent);
      const cells = waiting.get(this.regions[from]);
      if (cells === undefined || cells.size === 0) continue;
      const task = takeOldest(cells, cells.size > FEW_CELLS ? this.floodFor(cells, from) : this.searchFor(cells, from));
      events.push({ type: 'task-assigned', step: state.step + 1, agent, task: task.id, errands: task.errands });
    }
    return events;
  }

  /** The nearest of the cells. */
  private floodFor(cells: TasksByCell, from: number): number[] {
    const nearest: number[] = [];
    let least = Number.POSITIVE_INFINITY;
    this.flood.from(from, (cell, distance) => {
      if (distance > least) return true;
      if (cells.has(cell)) {
        nearest.push(cell);
        least = distance;
      }
      return false;
    });
    return nearest;
  }

  /** The same as `floodFor`. Cells are tried in order of Manhattan distance, which no way can beat. */
  private searchFor(cells: TasksByCell, from: number): number[] {
    if (cells.size === 1) return [...cells.keys()];
    this.lengths ??= new PathLengths(this.grid);
    const origin = coordinatesOf(this.grid, from);
    const boundOf = (cell: number): number => manhattanTo(this.grid, cell, origin);
    let nearest: number[] = [];
    let least = Number.POSITIVE_INFINITY;
    for (const cell of [...cells.keys()].sort((a, b) => boundOf(a) - boundOf(b))) {
      if (boundOf(cell) > least) break;
      const distance = this.lengths.between(from, cell);
      if (distance < least) [nearest, least] = [[], distance];
      if (distance === least) nearest.push(cell);
    }
    return nearest;
  }
}

function tasksByRegion(pool: readonly Task[], regions: Int32Array): Map<number, TasksByCell> {
  const byRegion = new Map<number, TasksByCell>();
  for (const task of pool.toReversed()) {
    const [first] = task.errands;
    if (task.errands.some((cell) => regions[cell] !== regions[first])) continue;
    const cells: TasksByCell = byRegion.get(regions[first]) ?? new Map();
    byRegion.set(regions[first], cells);
    const here = cells.get(first);
    if (here === undefined) cells.set(first, [task]);
    else here.push(task);
  }
  return byRegion;
}

function takeOldest(cells: TasksByCell, among: readonly number[]): Task {
  const queues = among.map((cell) => cells.get(cell) as Task[]);
  const queue = queues.reduce((a, b) => (a[a.length - 1].id < b[b.length - 1].id ? a : b));
  const task = queue.pop() as Task;
  if (queue.length === 0) cells.delete(task.errands[0]);
  return task;
}
