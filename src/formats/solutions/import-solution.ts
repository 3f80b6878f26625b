import { basename, extname } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { cellAt, coordinatesOf, type Grid } from '../../domain/grid.js';
import { type Instance, singleGoalTasks } from '../../domain/instance.js';
import { cellOfAgent } from '../../events/state.js';
import { type InstanceFile, readInstance } from '../load-instance.js';
import { parseMap } from '../map-file.js';
import { plural } from '../numbers.js';
import { TextFile, type Warn } from '../text-file.js';
import { listedErrands } from './assignments.js';
import { readSolution } from './read-solution.js';
import type { Solution, VerticalSense } from './solution.js';
import { type Setting, SolutionReplay } from './solution-replay.js';
import { findVerticalSense, inSense } from './vertical-sense.js';

export interface ImportOptions {
  /** The path of the instance. Without it only the moves are checked, against `map`. */
  readonly instance?: string;
  readonly map?: string;
  /** As they were given to the run. */
  readonly agents?: number;
  readonly seed?: number;
  readonly vertical?: VerticalSense;
  readonly warn: Warn;
}

/** Reads a solution and what it is held against. Throws `InputError` if either cannot be read or they do not match. */
export function importSolution(path: string, options: ImportOptions): SolutionReplay {
  const solution = readSolution(path, options.warn);
  return replayIn(solution, settingFor(solution, options), options);
}

export function replayIn(solution: Solution, setting: Setting, { vertical, warn }: ImportOptions): SolutionReplay {
  warnIfSwapped(solution, setting.instance, warn);
  if (setting.instance.rule.kind === 'unknown') warnOfLostTasks(solution, setting.instance.grid, warn);
  return new SolutionReplay(inSense(solution, vertical ?? findVerticalSense(solution, setting, warn)), setting);
}

function settingFor(solution: Solution, { instance, map, agents, seed, warn }: ImportOptions): Setting {
  const team = solution.start.x.length;
  if (instance !== undefined) {
    const file = readInstance(instance, { agents, defaultAgents: team, seed, map, warn });
    const wanted = file.instance.starts.length;
    if (wanted === team) return settingOfInstance(solution, file, warn);
    const hint = `is it the right instance? If the run had another team size, pass --agents ${team}`;
    throw new InputError(`${solution.path} has ${plural(team, 'agent')}, but ${instance} has ${wanted}; ${hint}`);
  }
  if (map === undefined) throw new InputError(`${solution.path} is a solution; name its --instance, or its --map`);
  if ((agents ?? seed) !== undefined) throw new InputError('--agents and --seed need --instance');
  return settingOfMap(solution, basename(map, extname(map)), parseMap(TextFile.read(map), warn).grid);
}

export function settingOfMap({ start, finalGoals }: Solution, name: string, grid: Grid): Setting {
  // An instance's starts are cells, so one that is off the map gets the nearest. The audit reports it.
  const within = (value: number, size: number): number => Math.max(0, Math.min(size - 1, value));
  const starts = Int32Array.from(start.x, (x, agent) =>
    cellAt(grid, within(x, grid.width), within(start.y[agent], grid.height)),
  );
  const instance: Instance = { name, grid, starts, tasks: singleGoalTasks([]), rule: { kind: 'unknown' } };
  return { instance, startsFacingEast: false, finalGoals };
}

export function settingOfInstance(
  solution: Solution,
  { instance, kind, tasksAhead }: InstanceFile,
  warn: Warn,
): Setting {
  const { path, format, claims, finalGoals } = solution;
  const setting = { instance, startsFacingEast: kind === 'lorr', finalGoals };
  const unverified = (reason: string): Setting => {
    warn(`${path}: the tasks cannot be verified: ${reason}`);
    return { ...setting, instance: { ...instance, tasks: singleGoalTasks([]), rule: { kind: 'unknown' } } };
  };
  if (kind === 'scenario' && isOneShot(solution)) {
    const goals = Int32Array.from(instance.starts, (_, agent) => instance.tasks.errands[agent]);
    return {
      ...setting,
      instance: { ...instance, tasks: singleGoalTasks(goals), rule: { kind: 'roundrobin_fixed' } },
      finalGoals: Array.from(goals, (cell) => coordinatesOf(instance.grid, cell)),
    };
  }
  if (kind === 'map' && cellOfAgent(instance.grid, solution.start, 0) !== instance.starts[0]) {
    warn(`${path}: a bare map under --instance has starts drawn from --seed; to check only the moves, use --map`);
  }
  const rule = instance.rule.kind;
  if (rule === 'pool' && (format !== 'lorr-2024' || claims.schedule === null)) {
    return unverified('they come from a pool, and the file has no actualSchedule to say who took which');
  }
  if (rule === 'greedy' && tasksAhead > 1) {
    return unverified(`the greedy rule is recounted only with a numTasksReveal of 1, not ${tasksAhead}`);
  }
  if (rule !== 'pool' && format === 'lorr-2024') {
    const hint = 'if the 2024 start kit made it, remove taskAssignmentStrategy from the instance';
    warn(`${path}: this 2024 solution is held to the instance's ${rule} rule, not to its own schedule; ${hint}`);
  }
  return setting;
}

/** As lacam writes it, or as PlanViz's converter does: one finished task for each agent, and no next one. */
function isOneShot({ finalGoals, claims: { schedule, arrivals } }: Solution): boolean {
  return finalGoals !== null || [schedule, arrivals].every((lists) => lists?.every((list) => list.length === 1));
}

function warnIfSwapped(
  { path, format, start: { x, y } }: Solution,
  { grid, starts, rule }: Instance,
  warn: Warn,
): void {
  const fitAs = (columns: ArrayLike<number>, rows: ArrayLike<number>): boolean =>
    Array.from(starts).every((start, agent) => {
      const cell = cellAt(grid, columns[agent], rows[agent]);
      return rule.kind === 'unknown' ? grid.blocked[cell] === 0 : cell === start;
    });
  if (fitAs(x, y) || !fitAs(y, x)) return;
  const order = format === 'visualizer' ? '(column,row)' : '[row, column]';
  warn(`${path}: x and y look swapped: the starts fit only the other way round; a position is ${order}`);
}

function warnOfLostTasks({ path, claims }: Solution, grid: Grid, warn: Warn): void {
  const lost = claims.schedule?.flat().find(({ task }) => task >= 0 && listedErrands(grid, claims, task) === null);
  if (lost === undefined) return;
  warn(`${path}: leaving out the tasks that are not listed or are off the map, such as task ${lost.task}`);
}
