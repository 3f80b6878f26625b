import { setTimeout } from 'node:timers/promises';
import { describeViolation } from '../domain/violations.js';
import { describeStall } from '../events/folds/stalls.js';
import { CLOCK_TICK_MS } from '../runs/golden/golden.js';
import type { HostOptions } from '../runs/load-planner.js';
import type { PlannerOptions } from '../runs/options.js';
import type { Bench, Ticket } from './bench/bench.js';
import type { Observation } from './bench/orders.js';
import { isFairStall } from './fair-stall.js';
import type { FindingKind } from './kinds.js';
import { type Failure, instanceOf, searchCells, type Trial, withOptions } from './trial.js';

/** Who is examined, and against whom. */
export interface Subject extends PlannerOptions {
  readonly against?: string;
}

/** How a trial is run. */
export interface Manner extends Ticket {
  /** Runs a module in a new process, just as `lmapf run` does. */
  readonly isFresh?: boolean;
  /** Whether two runs that are compared are a clock's tick apart. */
  readonly pauses?: boolean;
  readonly overrides?: HostOptions;
}

/** Far fewer tasks: at most this share of the other's, and this many fewer, under each of several seeds. */
const WORSE = { share: 0.6, tasks: 10, seeds: 3 };
/** A step may take this long, and longer on a large instance, up to what `run` allows. */
const HANG = { leastMs: 5000, searchCellsPerMs: 50, mostMs: 30_000 };

/** Runs trials, and says how the planner failed them. */
export class Examiner {
  /** Whether a module's process serves many runs. */
  reusesHosts = true;

  constructor(
    readonly bench: Bench,
    readonly subject: Subject,
  ) {}

  timeoutMsFor(trial: Trial): number {
    const scaled = HANG.leastMs + Math.floor(searchCells(trial) / HANG.searchCellsPerMs / 1000) * 1000;
    return this.subject.plannerTimeoutMs ?? Math.min(HANG.mostMs, scaled);
  }

  run(trial: Trial, manner: Manner): Promise<Observation> {
    const { planner, plannerCmd, memoryMb } = this.subject;
    const resources = { threads: 1, memoryMb, plannerTimeoutMs: this.timeoutMsFor(trial) };
    const options = { ...trial.options, planner, plannerCmd, ...resources, ...manner.overrides };
    const reusesHost = this.reusesHosts && !manner.isFresh;
    return this.bench.run({ instance: instanceOf(trial), options, reusesHost }, manner);
  }

  /** Every failure of the kinds asked for. The run that looks for a difference stops after `repeatedSteps`. */
  async examine(
    trial: Trial,
    kinds: readonly FindingKind[],
    manner: Manner,
    repeatedSteps = trial.options.steps,
  ): Promise<Failure[]> {
    const failOnStall = kinds.length === 1 && kinds[0] === 'stall';
    if (failOnStall && !isFairStall(trial)) return [];
    const seen = await this.run(trial, { ...manner, overrides: { failOnStall, ...manner.overrides } });
    const failures = [faultOf(trial, seen), kinds.includes('stall') ? stallOf(trial, seen) : null];
    // Later runs must leave the first one's log alone.
    const later = { ...manner, overrides: { ...manner.overrides, log: undefined } };
    if (kinds.includes('nondeterministic')) failures.push(await this.repeat(trial, seen, later, repeatedSteps));
    if (kinds.includes('worse') && failures[0] === null) failures.push(await this.compare(trial, seen, later));
    return failures.filter((failure): failure is Failure => failure !== null && kinds.includes(failure.kind));
  }

  private async repeat(trial: Trial, first: Observation, manner: Manner, mostSteps: number): Promise<Failure | null> {
    const steps = Math.min(first.digests.length, mostSteps);
    if (steps === 0) return null;
    if (manner.pauses) await setTimeout(CLOCK_TICK_MS, null, { signal: manner.signal });
    const { digests } = await this.run(withOptions(trial, { steps }), manner);
    const step = digests.findIndex((digest, index) => digest !== first.digests[index]) + 1;
    if (step === 0) return null;
    return {
      trial,
      kind: 'nondeterministic',
      step,
      cell: null,
      message: `two runs of one seed differ at step ${step}`,
    };
  }

  /** One seed would not do: on a narrow floor, luck decides which of two equal planners locks first. */
  private async compare(trial: Trial, first: Observation, manner: Manner): Promise<Failure | null> {
    const { against } = this.subject;
    const { seed, steps } = trial.options;
    const asOther = { ...manner, overrides: { ...manner.overrides, planner: against, plannerCmd: undefined } };
    const theirs: number[] = [];
    for (let round = 0; round < WORSE.seeds; round++) {
      const seeded = withOptions(trial, { seed: seed < WORSE.seeds ? seed + round : seed - round });
      const mine = round === 0 ? first : await this.run(seeded, manner);
      const other = await this.run(seeded, asOther);
      if (faultOf(seeded, mine) !== null || faultOf(seeded, other) !== null) return null;
      if (mine.tasksFinished > Math.min(other.tasksFinished * WORSE.share, other.tasksFinished - WORSE.tasks))
        return null;
      theirs.push(other.tasksFinished);
    }
    const message = `it finishes ${first.tasksFinished} tasks in ${steps} steps, where ${against} finishes ${theirs[0]}`;
    const minThroughput = (Math.floor(theirs[0] * WORSE.share) + 0.5) / steps;
    return { trial, kind: 'worse', step: steps, cell: null, message, minThroughput };
  }
}

/** What ended the run early, if the planner did. */
function faultOf(trial: Trial, { error, hasHung, steps, violations }: Observation): Failure | null {
  if (error !== null) return { trial, kind: hasHung ? 'hang' : 'crash', step: steps + 1, cell: null, message: error };
  if (violations.length === 0) return null;
  const [violation] = violations;
  return { trial, kind: 'invalid', step: steps, cell: violation.cell, message: describeViolation(violation) };
}

function stallOf(trial: Trial, { stall, stallSeenAt }: Observation): Failure | null {
  if (stall === null || stall.cause !== undefined || !isFairStall(trial)) return null;
  return { trial, kind: 'stall', step: stallSeenAt, cell: stall.cell, message: describeStall(stall) };
}
