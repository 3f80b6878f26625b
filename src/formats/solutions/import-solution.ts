import { basename, extname } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { cellAt, type Grid } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';
import { readInstance } from '../load-instance.js';
import type { MapChoices } from '../maps/map-format.js';
import { readMap } from '../maps/read-map.js';
import { plural } from '../numbers.js';
import { SourceFile } from '../source-file.js';
import type { Warn } from '../text-file.js';
import { listedErrands } from './assignments.js';
import { readSolution } from './read-solution.js';
import { type ReadingOptions, type Setting, settingOf } from './setting.js';
import type { Solution, VerticalSense } from './solution.js';
import type { Draft, Stage } from './solution-format.js';
import { SolutionReplay } from './solution-replay.js';
import { rowsToAudit } from './table-rows.js';
import { findVerticalSense, inSense } from './vertical-sense.js';

export interface ImportOptions extends MapChoices, ReadingOptions {
  /** The path of the instance. Without it only the moves are checked, against `map`. */
  readonly instance?: string;
  readonly map?: string;
  /** As they were given to the run. */
  readonly agents?: number;
  readonly seed?: number;
  readonly vertical?: VerticalSense;
}

/** One solution of a file. A table can hold thousands, so each is loaded in its turn. */
export interface Import {
  readonly row: Draft['row'];
  load(): SolutionReplay;
}

/** Reads solutions and what they are held against. Throws `InputError` if either cannot be read or they do not match. */
export function importSolutions(path: string, options: ImportOptions): Import[] {
  const drafts = readSolution(path, options.warn);
  const { instance } = options;
  const isTable = drafts[0].row !== undefined && instance !== undefined;
  const chosen = isTable ? rowsToAudit(path, drafts, { ...options, instance }) : [{ draft: drafts[0], instance }];
  return chosen.map(({ draft, instance }) => ({
    row: draft.row,
    load: () => replayOn(draft, stageFor(path, draft.team, { ...options, instance }), options),
  }));
}

/** Like `importSolutions`, where only one will do. */
export function importSolution(path: string, options: ImportOptions): SolutionReplay {
  const imports = importSolutions(path, options);
  if (imports.length === 1) return imports[0].load();
  const hint = "choose one by its team size with --agents, and its scenario's file with --instance";
  throw new InputError(`${path} has ${imports.length} solutions; ${hint}`);
}

export function replayOn(draft: Draft, stage: Stage, options: ImportOptions): SolutionReplay {
  const { vertical, warn } = options;
  const solution = draft.complete(stage);
  const team = solution.start.x.length;
  const wanted = stage.file?.instance.starts.length ?? team;
  if (wanted !== team) {
    const hint = `is it the right instance? If the run had another team size, pass --agents ${team}`;
    throw new InputError(
      `${solution.path} has ${plural(team, 'agent')}, but ${options.instance} has ${wanted}; ${hint}`,
    );
  }
  const quietSetting = (): Setting => settingOf(solution, stage, { ...options, warn() {} });
  const oriented =
    solution.vertical === null
      ? solution
      : inSense(solution, vertical ?? findVerticalSense(solution, quietSetting(), warn));
  const setting = settingOf(oriented, stage, options);
  warnIfSwapped(solution, setting.instance, warn);
  if (setting.instance.rule.kind === 'unknown') warnOfLostTasks(solution, stage.grid, warn);
  return new SolutionReplay(oriented, setting);
}

function stageFor(path: string, team: number, options: ImportOptions): Stage {
  const { instance, map, agents, seed } = options;
  if (instance !== undefined) {
    const file = readInstance(instance, { ...options, defaultAgents: team });
    return { name: file.instance.name, grid: file.instance.grid, file };
  }
  if (map === undefined) throw new InputError(`${path} is a solution; name its --instance, or its --map`);
  if ((agents ?? seed) !== undefined) throw new InputError('--agents and --seed need --instance');
  const { name = basename(map, extname(map)), grid } = readMap(SourceFile.read(map), options);
  return { name, grid, file: null };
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
  const order =
    format === 'visualizer' ? '(column,row)' : format === 'yaml-schedule' ? 'x, the column, and y' : '[row, column]';
  warn(`${path}: x and y look swapped: the starts fit only the other way round; a position is ${order}`);
}

function warnOfLostTasks({ path, claims }: Solution, grid: Grid, warn: Warn): void {
  const lost = claims.schedule?.flat().find(({ task }) => task >= 0 && listedErrands(grid, claims, task) === null);
  if (lost === undefined) return;
  warn(`${path}: leaving out the tasks that are not listed or are off the map, such as task ${lost.task}`);
}
