// Ways to take something out of a trial and leave a trial. Each gives null if nothing would be left.
import { regionsOf } from '../../domain/flood.js';
import { coordinatesOf, freeCells, type Grid, manhattanTo, NO_CELL } from '../../domain/grid.js';
import { mapBreakdowns, type Trial } from '../trial.js';

/** What becomes of an agent whose cell is taken away. */
export type Displaced = 'removed' | 'moved';

/** The others keep their own tasks, as far as the rule ties tasks to agents. */
export function withoutAgents(trial: Trial, gone: ReadonlySet<number>): Trial | null {
  const { starts, rule } = trial;
  if (gone.size === starts.length) return null;
  if (gone.size === 0) return trial;
  const hasOwners = rule.kind === 'roundrobin' || rule.kind === 'roundrobin_fixed';
  const lines = hasOwners ? inRounds(trial).filter((_, line) => !gone.has(line % starts.length)) : trial.lines;
  const kept = starts.flatMap((_, agent) => (gone.has(agent) ? [] : [agent]));
  return mapBreakdowns({ ...trial, starts: kept.map((agent) => starts[agent]), lines }, (breakdown) =>
    gone.has(breakdown.agent) ? null : { ...breakdown, agent: kept.indexOf(breakdown.agent) },
  );
}

/** The lines, with the last round filled up where the rule starts over. */
export function inRounds({ starts, lines, rule }: Trial): Trial['lines'] {
  if (rule.kind !== 'roundrobin') return lines;
  const length = Math.ceil(lines.length / starts.length) * starts.length;
  return Array.from({ length }, (_, line) => lines[line % lines.length]);
}

/** Walls cells up, and with them whatever they cut off from every agent. */
export function withoutCells(trial: Trial, cells: readonly number[], displaced: Displaced): Trial | null {
  const blocked = Uint8Array.from(trial.grid.blocked);
  const wasPeopled = peopledCells(trial.grid, trial.starts);
  for (const cell of cells) blocked[cell] = 1;
  const grid = { ...trial.grid, blocked };
  const isPeopled = peopledCells(grid, trial.starts);
  if (isPeopled.includes(1)) for (const cell of freeCells(grid)) blocked[cell] = wasPeopled[cell] & ~isPeopled[cell];
  return onFloor(trial, grid, (cell) => cell, displaced);
}

/** Takes whole columns or rows out, and closes the gap. */
export function withoutStrips(
  trial: Trial,
  columns: ReadonlySet<number>,
  rows: ReadonlySet<number>,
  displaced: Displaced,
): Trial | null {
  const { grid } = trial;
  const places = new Int32Array(grid.blocked.length).fill(NO_CELL);
  const blocked: number[] = [];
  for (let cell = 0; cell < places.length; cell++) {
    const [x, y] = coordinatesOf(grid, cell);
    if (!columns.has(x) && !rows.has(y)) places[cell] = blocked.push(grid.blocked[cell]) - 1;
  }
  const smaller = {
    width: grid.width - columns.size,
    height: grid.height - rows.size,
    blocked: Uint8Array.from(blocked),
  };
  return onFloor(trial, smaller, (cell) => places[cell], displaced);
}

function peopledCells(grid: Grid, starts: readonly number[]): Uint8Array {
  const regions = regionsOf(grid);
  const peopled = new Set(starts.map((cell) => regions[cell]));
  return Uint8Array.from(regions, (region) => Number(region >= 0 && peopled.has(region)));
}

/** The trial on another floor, where `placeOf` says which cell each has become. A lost goal goes to the nearest left. */
function onFloor(trial: Trial, grid: Grid, placeOf: (cell: number) => number, displaced: Displaced): Trial | null {
  const survives = (cell: number): boolean => grid.blocked[placeOf(cell)] === 0;
  const survivors = [...freeCells(trial.grid)].filter(survives);
  const lost = new Set(trial.starts.flatMap((cell, agent) => (survives(cell) ? [] : [agent])));
  const team = displaced === 'removed' ? withoutAgents(trial, lost) : trial;
  if (team === null || team.starts.length > survivors.length) return null;

  const empty = new Set(survivors);
  for (const cell of team.starts) empty.delete(cell);
  const starts = team.starts.map((cell) => {
    const seat = survives(cell) ? cell : nearestTo(trial.grid, cell, empty);
    empty.delete(seat);
    return placeOf(seat);
  });
  const goals = nearestForAll(trial.grid, survivors);
  return { ...team, grid, starts, lines: team.lines.map((errands) => errands.map((cell) => placeOf(goals[cell]))) };
}

function nearestTo(grid: Grid, cell: number, among: ReadonlySet<number>): number {
  const point = coordinatesOf(grid, cell);
  return [...among].reduce((a, b) => (manhattanTo(grid, b, point) < manhattanTo(grid, a, point) ? b : a));
}

/** For every cell, the nearest of `sources`, through walls too. */
function nearestForAll({ width, blocked }: Grid, sources: readonly number[]): Int32Array {
  const nearest = new Int32Array(blocked.length).fill(NO_CELL);
  const queue = [...sources];
  for (const cell of queue) nearest[cell] = cell;
  for (const cell of queue) {
    const x = cell % width;
    for (const next of [x > 0 ? cell - 1 : cell, x + 1 < width ? cell + 1 : cell, cell - width, cell + width]) {
      if (nearest[next] !== NO_CELL) continue;
      nearest[next] = nearest[cell];
      queue.push(next);
    }
  }
  return nearest;
}
