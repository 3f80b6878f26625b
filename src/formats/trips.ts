import type { Grid } from '../domain/grid.js';
import { type Instance, singleGoalTasks } from '../domain/instance.js';
import { LIMITS } from '../domain/limits.js';
import type { CellList } from './cell-list.js';
import type { Trips } from './map-file.js';
import { requireDistinctStarts, warnOfUnreachableGoals } from './placement.js';
import type { TextFile, Warn } from './text-file.js';

/** The first trips give the starts. The goals of all are dealt round robin, so an agent's first goal is its own. */
export function instanceOfTrips(
  file: TextFile,
  name: string,
  grid: Grid,
  trips: Omit<Trips, 'names'>,
  { agents, warn }: { readonly agents?: number; readonly warn: Warn },
): Instance {
  const lines = Int32Array.from(trips.lines);
  const teamSize = agents ?? lines.length;
  const room = Math.min(lines.length, LIMITS.agents);
  if (teamSize > room) {
    throw file.error(lines[room - 1], `${teamSize} agents are too many; choose up to ${room} with --agents`);
  }
  const offsets = new Int32Array(lines.length + 1).map((_, row) => row);
  const listOf = (cells: ArrayLike<number>): CellList => ({ file, cells: Int32Array.from(cells), lines, offsets });
  const [starts, goals] = [listOf(trips.starts), listOf(trips.goals)];
  requireDistinctStarts(grid, starts, teamSize);
  // With no trip to spare, round robin would give an agent one goal for ever. It shuttles instead.
  const tasks = singleGoalTasks(teamSize < lines.length ? goals.cells : [...goals.cells, ...starts.cells]);
  const instance: Instance = {
    name,
    grid,
    starts: starts.cells.slice(0, teamSize),
    tasks,
    rule: { kind: 'roundrobin' },
  };
  warnOfUnreachableGoals(instance, goals, warn);
  return instance;
}
