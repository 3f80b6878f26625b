import { applyMove } from '../../domain/actions.js';
import { InputError } from '../../domain/errors.js';
import { cellAt, coordinatesOf, type Point } from '../../domain/grid.js';
import { type Instance, lineCount, singleGoalTasks } from '../../domain/instance.js';
import { cellOfAgent } from '../../events/state.js';
import type { InstanceFile } from '../load-instance.js';
import type { Warn } from '../text-file.js';
import { looksOneShot } from './one-shot-signs.js';
import type { Solution } from './solution.js';
import type { Stage } from './solution-format.js';

/** What a solution is held against. */
export interface Setting {
  readonly instance: Instance;
  /** The competition starts every agent facing east. */
  readonly startsFacingEast: boolean;
  /** Where the agents of a one-shot solution must end. */
  readonly finalGoals: readonly Point[] | null;
  /** Whether a one-shot agent leaves the map when its path ends. */
  readonly vanishes: boolean;
}

export interface ReadingOptions {
  /** Default: what the file shows. */
  readonly tasks?: 'one-shot' | 'lifelong';
  /** Default: stay. */
  readonly atGoal?: 'stay' | 'vanish';
  readonly warn: Warn;
}

const NO_TASKS = { tasks: singleGoalTasks([]), rule: { kind: 'unknown' } } as const;

export function settingOf(solution: Solution, stage: Stage, { tasks, atGoal, warn }: ReadingOptions): Setting {
  const vanishes = atGoal === 'vanish';
  if (vanishes && tasks === 'lifelong') throw new InputError('--at-goal vanish is only for one-shot solutions');
  const isOneShot = tasks === undefined ? vanishes || showsOneShot(solution, stage.file, warn) : tasks === 'one-shot';
  if (isOneShot && solution.ticks !== undefined) {
    throw new InputError(`${solution.path}: a 2026 LoRR solution is lifelong, and cannot be read as one-shot`);
  }
  // A bare map's seeded starts are not those that such a solver drew.
  const file = solution.reading === 'own-tasks' && stage.file?.kind === 'map' ? null : stage.file;
  const setting = { startsFacingEast: file?.kind === 'lorr', vanishes };
  if (file === null) {
    const finalGoals = isOneShot ? (solution.finalGoals ?? lastPlaces(solution)) : null;
    return { ...setting, instance: instanceOfStarts(solution, stage), finalGoals };
  }
  if (file.kind === 'map' && cellOfAgent(stage.grid, solution.start, 0) !== file.instance.starts[0]) {
    const hint = 'to check only the moves, use --map';
    warn(`${solution.path}: a bare map under --instance has starts drawn from --seed; ${hint}`);
  }
  // Only a scenario overrules the goals that a file states.
  if (isOneShot && file.kind !== 'scenario' && solution.format === 'visualizer' && solution.finalGoals !== null) {
    return { ...setting, ...lifelongOn(solution, file, warn), finalGoals: solution.finalGoals };
  }
  return { ...setting, ...(isOneShot ? oneShotOn(solution, file) : lifelongOn(solution, file, warn)) };
}

function showsOneShot(solution: Solution, file: InstanceFile | null, warn: Warn): boolean {
  const { path, reading, steps, claims } = solution;
  if (reading === 'one-shot') return true;
  if (file?.kind !== 'scenario' || solution.ticks !== undefined) return false;
  if (reading === 'open') {
    const verdict = looksOneShot(solution, file.instance);
    if (verdict !== null) return verdict;
    warn(`${path}: read as a lifelong run, since few agents stay on their goals; if it is not, pass --tasks one-shot`);
  }
  // As PlanViz's converter and our export write it: one task for each agent, and none after it is finished.
  const { schedule, arrivals } = claims;
  if (arrivals === null || !schedule?.every((entries) => entries.length === 1)) return false;
  return arrivals.every((list) => list.length === 1) || arrivals.some(([first]) => first?.step < steps);
}

function oneShotOn({ path }: Solution, file: InstanceFile): Pick<Setting, 'instance' | 'finalGoals'> {
  const { instance } = file;
  const { grid, starts, tasks, rule } = instance;
  if (rule.kind === 'pool' || lineCount(tasks) < starts.length) {
    throw new InputError(`${path}: cannot be read as one-shot, since the instance gives no goal to each agent`);
  }
  const goals = Int32Array.from(starts, (_, agent) => tasks.errands[agent]);
  return {
    instance: { ...instance, tasks: singleGoalTasks(goals), rule: { kind: 'roundrobin_fixed' } },
    finalGoals: Array.from(goals, (cell) => coordinatesOf(grid, cell)),
  };
}

function lifelongOn(
  { path, reading, claims }: Solution,
  { instance, tasksAhead }: InstanceFile,
  warn: Warn,
): Pick<Setting, 'instance' | 'finalGoals'> {
  const rule = instance.rule.kind;
  let doubt: string | null = null;
  if (reading === 'own-tasks') doubt = 'the solver draws its own, and the file does not list them';
  else if (rule === 'pool' && (!claims.listsChanges || claims.schedule === null)) {
    doubt = 'they come from a pool, and the file has no actualSchedule to say who took which';
  } else if (rule === 'greedy' && tasksAhead > 1) {
    doubt = `the greedy rule is recounted only with a numTasksReveal of 1, not ${tasksAhead}`;
  } else if (rule !== 'pool' && claims.listsChanges) {
    const hint = 'if a start kit of 2024 or later made it, remove taskAssignmentStrategy from the instance';
    warn(`${path}: this solution is held to the instance's ${rule} rule, not to its own schedule; ${hint}`);
  }
  if (doubt !== null) warn(`${path}: the tasks cannot be verified: ${doubt}`);
  return { instance: doubt === null ? instance : { ...instance, ...NO_TASKS }, finalGoals: null };
}

function instanceOfStarts({ start }: Solution, { name, grid }: Stage): Instance {
  // An instance's starts are cells, so one that is off the map gets the nearest. The audit reports it.
  const within = (value: number, size: number): number => Math.max(0, Math.min(size - 1, value));
  const starts = Int32Array.from(start.x, (x, agent) =>
    cellAt(grid, within(x, grid.width), within(start.y[agent], grid.height)),
  );
  return { name, grid, starts, ...NO_TASKS };
}

function lastPlaces({ start, steps, stepAt }: Solution): Point[] {
  let poses = start;
  for (let step = 1; step <= steps; step++) poses = applyMove(poses, stepAt(step));
  return Array.from(poses.x, (x, agent) => [x, poses.y[agent]]);
}
