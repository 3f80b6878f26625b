import { availableParallelism, freemem, totalmem } from 'node:os';
import { basename } from 'node:path';
import { InputError } from '../domain/errors.js';
import { LIMITS } from '../domain/limits.js';
import type { RecordLevel, RunSettings } from '../domain/settings.js';
import { requirePlannerName } from '../planners/names.js';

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
  /** Guide updates a step, for the refining planners. */
  readonly refine?: number;
  /** How hard `ptfo-lns` repairs its plan. */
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

/** Checks the options, and returns those that decide the run's events. */
export function settingsOf(options: RunOptions): RunSettings {
  checkNumber('threads', options.threads, 1, 1024);
  checkNumber('memoryMb', options.memoryMb, 1, 2 ** 31);
  checkNumber('plannerTimeoutMs', options.plannerTimeoutMs, 1, 2 ** 31 - 1);
  checkNumber('paceMs', options.paceMs, 0, 2 ** 31 - 1, 'number');
  checkChoice('record', options.record, ['full', 'moves']);
  checkChoice('onConflict', options.onConflict, ['stop', 'wait']);
  return {
    ...identifyPlanner(options),
    steps: checkNumber('steps', options.steps, 0, LIMITS.steps) ?? 500,
    seed: checkNumber('seed', options.seed, 0, Number.MAX_SAFE_INTEGER) ?? 0,
    refine: checkNumber('refine', options.refine, 0, 1e9),
    effort: checkNumber('effort', options.effort, 0, 1000, 'number'),
    timeLimitMs: checkNumber('timeLimitMs', options.timeLimitMs, 0.001, 1e9, 'number'),
    onConflict: options.onConflict ?? 'stop',
  };
}

/** The options that repeat a logged run. A user's planner is left out, since a log never makes us run anything. */
export function optionsOf(settings: RunSettings): RunOptions {
  return {
    planner: settings.plannerKind === 'built-in' ? requirePlannerName(settings.planner) : undefined,
    steps: settings.steps,
    seed: settings.seed,
    refine: settings.refine ?? undefined,
    effort: settings.effort ?? undefined,
    timeLimitMs: settings.timeLimitMs ?? undefined,
    onConflict: settings.onConflict,
  };
}

export function threadsOf(options: PlannerOptions): number {
  return options.threads ?? availableParallelism();
}

export function memoryBytesOf(options: PlannerOptions): number {
  if (options.memoryMb !== undefined) return options.memoryMb * 2 ** 20;
  // macOS counts its file cache as used, so its figure for free memory says little.
  const free = process.platform === 'darwin' ? totalmem() * 0.75 : freemem();
  return Math.min(free, process.constrainedMemory() || free) * 0.9;
}

function identifyPlanner({ planner, plannerCmd }: PlannerOptions): Pick<RunSettings, 'planner' | 'plannerKind'> {
  if (plannerCmd !== undefined) {
    if (planner !== undefined) throw new InputError('give either --planner or --planner-cmd, not both');
    // The command itself may hold paths and secrets, so it stays out of the log.
    return { planner: 'command', plannerKind: 'command' };
  }
  if (planner !== undefined && MODULE_ENDING.test(planner))
    return { planner: basename(planner), plannerKind: 'module' };
  return { planner: requirePlannerName(planner ?? 'ptfo'), plannerKind: 'built-in' };
}

function checkNumber(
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

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InputError(`${name} must be ${choices.join(' or ')}, not ${JSON.stringify(value)}`);
}
