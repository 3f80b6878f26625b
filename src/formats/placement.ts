import { regionsOf } from '../domain/flood.js';
import { cellAt, coordinatesOf, type Grid } from '../domain/grid.js';
import type { Instance } from '../domain/instance.js';
import type { CellList } from './cell-list.js';
import type { Warn } from './text-file.js';

/** Refuses a cell, among the first `records`, that is off the map or on an obstacle. */
export function requireFreeCells(grid: Grid, list: CellList, noun: 'start' | 'goal', records: number): void {
  const cells = list.cells.subarray(0, list.offsets[records]);
  const { height, blocked } = grid;
  let at = 0;
  while (at < cells.length && cells[at] < blocked.length && blocked[cells[at]] === 0) at++;
  if (at === cells.length) return;

  const cell = cells[at];
  const problem =
    cell < blocked.length
      ? `is the obstacle at (${coordinatesOf(grid, cell)})`
      : `is off the map, whose last cell is ${blocked.length - 1}`;
  const fitAs = (reading: (cell: number) => number): boolean =>
    cells.length >= 4 && cells.every((other) => blocked[reading(other)] === 0);
  let hint = 'a cell is row * width + column, from 0';
  const byColumn = (other: number): number => cellAt(grid, Math.floor(other / height), other % height);
  if (fitAs(byColumn)) hint = `x and y look swapped: ${hint}`;
  else if (fitAs((other) => other - 1)) hint = `the cells look numbered from 1: ${hint}`;
  const line = list.lines[list.offsets.findIndex((offset) => offset > at) - 1];
  throw list.file.error(line, `${noun} ${cell} ${problem}; ${hint}`);
}

export function requireDistinctStarts(grid: Grid, { file, cells, lines }: CellList, agents: number): void {
  const owners = new Map<number, number>();
  for (let agent = 0; agent < agents; agent++) {
    const owner = owners.get(cells[agent]);
    if (owner !== undefined) {
      const where = `(${coordinatesOf(grid, cells[agent])}), as agent ${owner} does on line ${lines[owner]}`;
      throw file.error(lines[agent], `agent ${agent} starts at ${where}; two agents cannot share a cell`);
    }
    owners.set(cells[agent], agent);
  }
}

/** Warns, once, of tasks that walls keep from the agent that may get them. */
export function warnOfUnreachableGoals({ grid, starts, rule }: Instance, tasks: CellList, warn: Warn): void {
  const { offsets, cells, lines } = tasks;
  const regions = regionsOf(grid);
  const peopled = new Set(Array.from(starts, (cell) => regions[cell]));
  const hasOneOwner =
    rule.kind === 'roundrobin_fixed' || (rule.kind === 'roundrobin' && lines.length % starts.length === 0);
  const regionFor = (task: number): number => {
    if (peopled.size === 1) return regions[starts[0]];
    if (hasOneOwner) return regions[starts[task % starts.length]];
    // The pool's scheduler picks an agent that can get there. The other rules may pick anyone.
    return rule.kind === 'pool' && peopled.has(regions[cells[offsets[task]]]) ? regions[cells[offsets[task]]] : -1;
  };

  let count = 0;
  let first = { task: 0, cell: 0 };
  for (let task = 0; task < lines.length; task++) {
    const region = regionFor(task);
    let at = offsets[task];
    while (at < offsets[task + 1] && regions[cells[at]] === region) at++;
    if (at < offsets[task + 1] && count++ === 0) first = { task, cell: cells[at] };
  }
  if (count === 0) return;
  const who = peopled.has(regions[first.cell]) ? 'an agent that may be sent there' : 'every agent';
  const others = count > 1 ? `, and ${count - 1} more tasks have such a goal` : '';
  const outcome =
    rule.kind === 'pool' ? 'such a task stays in the pool' : 'an agent with such a task never finishes it';
  const goal = `the goal at (${coordinatesOf(grid, first.cell)})`;
  warn(tasks.file.at(lines[first.task], `${goal} is unreachable, walled off from ${who}${others}; ${outcome}`));
}
