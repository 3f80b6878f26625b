import { availableParallelism, freemem, totalmem } from 'node:os';
import { basename } from 'node:path';
import { formatBreakdown, formatDelay, parseBreakdowns, parseDelay } from '../domain/disruptions.js';
import { InputError } from '../domain/errors.js';
import { LIMITS } from '../domain/limits.js';
import { ACTION_MODELS, type ActionModel, type RecordLevel, type RunSettings } from '../domain/settings.js';
import { requirePlannerName, revisionOf } from '../planners/names.js';
import { cgroupCores, cgroupMemoryBytes } from './cgroups.js';
import { nameOfCommand } from './command-name.js';

/** Who plans, and with what resources. */
export interface PlannerOptions {
  /** A built-in planner's name, or the path of a JavaScript or TypeScript module. Default `ptfo`. */
  readonly planner?: string;
  /** A shell command that speaks the line protocol, in place of `planner`. */
  readonly plannerCmd?: string;
  /** How long a user's planner may take over a step before it counts as hung. Default 30,000. */
  readonly plannerTimeoutMs?: number;
  /** Default: the cores there are. It never changes the result. */
  readonly threads?: number;
  /** What a built-in planner may use. Default: nine tenths of the memory that is free. */
  readonly memoryMb?: number;
}

export interface RunOptions extends PlannerOptions {
  /** Default 500. */
  readonly steps?: number;
  /** Default 0. */
  readonly seed?: number;
  /** Default `four-way`. Under `turns` everyone starts facing east. */
  readonly model?: ActionModel;
  /** Lets the planner leave agents and tasks waiting for good. Only a stall of the whole fleet is then reported. */
  readonly allowStarvation?: boolean;
  /** `CHANCE:MIN-MAX`, such as `0.01:1-4`: each agent's chance in each step of being held, and for how many steps. */
  readonly delay?: string;
  /** Each `AGENT@FROM-TO`, the steps in which that agent does nothing, or `AGENT@FROM-` for good. */
  readonly breakdowns?: readonly string[];
  /** Ends the run at its first stall, with the status `stalled`. */
  readonly failOnStall?: boolean;
  /** Guide updates a step, for the refining planners. */
  readonly refine?: number;
  /** How hard `ptfo-plus` and `ptfo-lns` repair their plan. */
  readonly effort?: number;
  /** A wall-clock budget for each step. The work done is logged, so that a rerun repeats it. */
  readonly timeLimitMs?: number;
  /** After an invalid proposal: end the run (default), or let everyone wait. */
  readonly onConflict?: 'stop' | 'wait';
  /** The path of the log to write. */
  readonly log?: string;
  /** Default `full`. */
  readonly record?: RecordLevel;
  /** The least time that a step takes, for watching. It never changes the result. */
  readonly paceMs?: number;
  /** Ends the run cleanly after the current step. */
  readonly signal?: AbortSignal;
}

const MODULE_ENDING = /\.[cm]?[jt]s$/i;
const FILE_OR_COMMAND = /[.\\/ ]/;

/** Checks the options, and returns those that decide the run's events. */
export function settingsOf(options: RunOptions): RunSettings {
  checkNumber('threads', options.threads, 1, 1024);
  checkNumber('memoryMb', options.memoryMb, 1, 2 ** 31);
  checkNumber('plannerTimeoutMs', options.plannerTimeoutMs, 1, 2 ** 31 - 1);
  checkNumber('paceMs', options.paceMs, 0, 2 ** 31 - 1, 'number');
  checkChoice('record', options.record, ['full', 'moves']);
  checkChoice('onConflict', options.onConflict, ['stop', 'wait']);
  checkChoice('model', options.model, ACTION_MODELS);
  return {
    ...identifyPlanner(options),
    model: options.model ?? 'four-way',
    allowStarvation: options.allowStarvation === true,
    steps: checkNumber('steps', options.steps, 0, LIMITS.steps) ?? 500,
    seed: checkNumber('seed', options.seed, 0, Number.MAX_SAFE_INTEGER) ?? 0,
    refine: checkNumber('refine', options.refine, 0, 1e9),
    effort: checkNumber('effort', options.effort, 0, 1000, 'number'),
    timeLimitMs: checkNumber('timeLimitMs', options.timeLimitMs, 0.001, 1e9, 'number'),
    onConflict: options.onConflict ?? 'stop',
    delay: options.delay === undefined ? null : parseDelay(options.delay),
    breakdowns: parseBreakdowns(options.breakdowns ?? []),
  };
}

/** The options that repeat a logged run. A user's planner is left out, since a log never makes us run anything. */
export function optionsOf(settings: RunSettings): RunOptions {
  return {
    planner: settings.plannerKind === 'built-in' ? requirePlannerName(settings.planner) : undefined,
    model: settings.model,
    allowStarvation: settings.allowStarvation,
    steps: settings.steps,
    seed: settings.seed,
    refine: settings.refine ?? undefined,
    effort: settings.effort ?? undefined,
    timeLimitMs: settings.timeLimitMs ?? undefined,
    onConflict: settings.onConflict,
    ...disruptionOptionsOf(settings),
  };
}

export function disruptionOptionsOf({ delay, breakdowns }: RunSettings): Pick<RunOptions, 'delay' | 'breakdowns'> {
  return {
    ...(delay && { delay: formatDelay(delay) }),
    ...(breakdowns.length > 0 && { breakdowns: breakdowns.map(formatBreakdown) }),
  };
}

/** Says so if a log was made by another revision of the planner that is set beside it. */
export function describeRevisionChange(logged: RunSettings, now: RunSettings): string | null {
  const isSamePlanner = logged.planner === now.planner && logged.plannerKind === now.plannerKind;
  if (!isSamePlanner || logged.revision === now.revision) return null;
  return `${now.planner} has changed: the log is of revision ${logged.revision}, and this is revision ${now.revision}`;
}

export function threadsOf(options: PlannerOptions): number {
  return options.threads ?? Math.min(availableParallelism(), cgroupCores());
}

export function memoryBytesOf(options: PlannerOptions): number {
  if (options.memoryMb !== undefined) return options.memoryMb * 2 ** 20;
  // macOS counts its file cache as used, so its figure for free memory says little.
  const free = process.platform === 'darwin' ? totalmem() * 0.75 : freemem();
  return Math.min(free, process.constrainedMemory() || free, cgroupMemoryBytes()) * 0.9;
}

function identifyPlanner({
  planner,
  plannerCmd,
}: PlannerOptions): Pick<RunSettings, 'planner' | 'plannerKind' | 'revision'> {
  if (plannerCmd !== undefined) {
    if (planner !== undefined) throw new InputError('give either --planner or --planner-cmd, not both');
    return { planner: nameOfCommand(plannerCmd), plannerKind: 'command', revision: null };
  }
  if (planner !== undefined && MODULE_ENDING.test(planner))
    return { planner: basename(planner), plannerKind: 'module', revision: null };
  if (planner !== undefined && FILE_OR_COMMAND.test(planner.trim())) {
    const example = JSON.stringify(/^\S+\.py$/i.test(planner) ? `python3 ${planner}` : planner);
    throw new InputError(
      `planner ${JSON.stringify(planner)} is neither built in nor a .js or .ts module; ` +
        `run another program with --planner-cmd ${example} (in a spec or a case, "plannerCmd")`,
    );
  }
  const name = requirePlannerName(planner ?? 'ptfo');
  return { planner: name, plannerKind: 'built-in', revision: revisionOf(name) };
}

export function checkNumber(
  name: string,
  value: number | undefined,
  min: number,
  max: number,
  kind: 'whole number' | 'number' = 'whole number',
): number | null {
  if (value === undefined) return null;
  const isKind = kind === 'number' ? Number.isFinite(value) : Number.isInteger(value);
  if (isKind && value >= min && value <= max) return value;
  throw new InputError(`${name} must be a ${kind} from ${min} to ${max}, not ${value}`);
}

export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InputError(`${name} must be ${choices.join(' or ')}, not ${JSON.stringify(value)}`);
}
