import { createRequire } from 'node:module';
import { InputError } from '../domain/errors.js';
import { settingsOf } from '../runs/options.js';
import { checkSolverChoice } from '../runs/solvers/solver-command.js';
import { fingerprint } from './fingerprint.js';
import type { InstanceShelf, SweptInstance } from './instances.js';
import { findPlanner, type LocalPlanner, readCode } from './planners.js';
import type { Group, Spec, Tuning } from './spec.js';

/** Built-in planners may move differently in another release, so the version is part of a job's identity. */
export const VERSION: string = createRequire(import.meta.url)('lmapf/package.json').version;

export interface JobOptions extends Tuning {
  readonly steps: number;
  readonly seed: number;
}

/** One run of a sweep. */
export interface Job {
  /** A fingerprint of all that decides the result. Labels and paths are not part of it. */
  readonly id: string;
  readonly label: string;
  readonly instance: SweptInstance;
  readonly planner: LocalPlanner;
  readonly options: JobOptions;
}

/** Shard `index` of `count`, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** The spec's runs, in its order. One that two groups name appears once. */
export function planJobs(spec: Spec, shelf: InstanceShelf): Job[] {
  const byRow = new Map<string, Job>();
  for (const group of spec.groups) {
    for (const [job, entry] of jobsOfGroup(group, spec.folder, shelf)) {
      const { instance, label, options } = job;
      const row = JSON.stringify([
        instance.path,
        group.mapChoices,
        instance.agents,
        label,
        options.seed,
        options.steps,
      ]);
      if ((byRow.get(row) ?? job).id !== job.id) {
        const problem = `two planners or settings are both called ${JSON.stringify(label)}; give each a "label"`;
        throw group.error('planners', entry, problem);
      }
      byRow.set(row, job);
    }
  }
  const jobs = [...byRow.values()];
  if (jobs.every(({ instance }) => instance.error !== null)) throw new InputError(jobs[0].instance.error as string);
  shelf.separateLabels();
  return jobs;
}

/** Each job, with its planner's place in the group's list. */
function* jobsOfGroup(group: Group, folder: string, shelf: InstanceShelf): Generator<[job: Job, entry: number]> {
  const entrants = mapField(group, 'planners', ({ planner: name, plannerCmd, solverCmd, atGoal, label, ...own }) => {
    if (solverCmd !== undefined) checkSolverChoice({ ...own, planner: name, plannerCmd, solverCmd });
    else if (atGoal !== undefined) throw new InputError('atGoal is only for a solverCmd');
    const planner = findPlanner({ planner: name, plannerCmd, solverCmd, atGoal }, folder);
    const tuning = { ...group.tuning, ...own };
    settingsOf({ ...planner.choice, ...tuning, steps: group.steps });
    const settings = Object.entries(own).map(([option, value]) => `${option}=${value}`);
    return { planner, tuning, label: label ?? [planner.name, ...settings].join(' ') };
  });
  for (const path of mapField(group, 'instances', (pattern) => shelf.find(pattern)).flat()) {
    for (const [size, agents] of group.agents.entries()) {
      const sample = shelf.load(path, { ...group.mapChoices, agents, seed: group.seeds[0] });
      if (shelf.hasTooManyAgents(sample)) throw group.error('agents', size, `agents: ${sample.error}`);
      for (const [entry, { planner, tuning, label }] of entrants.entries()) {
        for (const seed of group.seeds) {
          const instance = shelf.load(path, { ...group.mapChoices, agents, seed });
          const options = { ...tuning, steps: group.steps, seed };
          yield [{ id: identify(instance, planner, options), label, instance, planner, options }, entry];
        }
      }
    }
  }
}

/** Maps one of a group's lists, and places any bad input at its item's line. */
function mapField<Field extends 'instances' | 'planners', Result>(
  group: Group,
  field: Field,
  convert: (item: Group[Field][number]) => Result,
): Result[] {
  return group[field].map((item, index) => {
    try {
      return convert(item);
    } catch (error) {
      throw error instanceof InputError ? group.error(field, index, error.message) : error;
    }
  });
}

function identify(instance: SweptInstance, planner: LocalPlanner, options: JobOptions): string {
  const canonical = JSON.stringify(options, Object.keys(options).sort());
  // A solver reads the file itself, and with it what our runs leave out, such as the delays.
  const own = planner.choice.solverCmd !== undefined && instance.error === null ? [readCode(instance.path)] : [];
  return fingerprint(VERSION, instance.error ?? instance.hash, instance.name, planner.identity, canonical, ...own);
}

/** A rough measure of a job's time, good only for comparing jobs: searches grow with the map's side. */
export function workOf({ instance, options }: Job): number {
  return 1 + instance.agents * options.steps * Math.sqrt(instance.freeCells);
}

/** Deals the jobs out like cards, by planner and size, so that shards get like work and agree on every machine. */
export function jobsOfShard(jobs: readonly Job[], { index, count }: Shard): Job[] {
  const order = (a: string, b: string): number => Number(a > b) - Number(a < b);
  const dealt = distinct(jobs)
    .sort((a, b) => order(a.planner.identity, b.planner.identity) || workOf(b) - workOf(a) || order(a.id, b.id))
    .filter((_, position) => position % count === index - 1);
  const ids = new Set(dealt.map(({ id }) => id));
  return jobs.filter(({ id }) => ids.has(id));
}

/** Jobs that differ only in their labels need one run. */
export function distinct(jobs: readonly Job[]): Job[] {
  return [...new Map(jobs.map((job) => [job.id, job])).values()];
}
