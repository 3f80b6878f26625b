import { InputError } from '../domain/errors.js';
import type { RunSettings } from '../domain/settings.js';
import { isJointMove } from '../events/events.js';
import { StallWatch } from '../events/folds/stalls.js';
import type { LogReader } from '../replay/log-reader.js';
import { withLog } from '../replay/open-log.js';
import { optionsOf } from '../runs/options.js';
import { settingsToRepeat } from '../runs/rerun.js';
import type { Finding } from './findings.js';
import type { FindingKind } from './kinds.js';
import { type Observer, Session, type ShrinkOptions } from './session.js';
import { partsAround } from './shrink/reductions.js';
import { restartsOf, withSlack } from './shrink/restart.js';
import { type Failure, type Trial, trialOf, withOptions } from './trial.js';

export interface ShrinkResult {
  /** At most one of each kind. */
  readonly findings: readonly Finding[];
  /** Every finding's report, or why there is none. */
  readonly report: string;
}

/** A failure that a log shows. The log does not tell a crash from a hang. */
interface Lead {
  readonly kinds: readonly FindingKind[];
  readonly step: number;
  readonly cell: readonly [number, number] | null;
}

/** A real run starts far larger than a generated one. */
const BUDGET_SCALE = 4;
/** A stall that is there from the first step is found within this many. */
const STALL_STEPS = 450;
const RESTART_LEADS = [1, 16];
/** A killed run got further than its log, whose last steps were still in memory. */
const UNLOGGED_STEPS = 1000;

/** Cuts the failure in a logged run down to a small case. A user's planner must be named, since a log runs nothing. */
export function shrinkLog(path: string, options: ShrinkOptions = {}): Promise<ShrinkResult> {
  return runShrink(path, options, {});
}

/** @internal */
export function runShrink(path: string, options: ShrinkOptions, observer: Observer): Promise<ShrinkResult> {
  return withLog(path, async (log) => {
    const settings = settingsToRepeat(log, options);
    const planner =
      options.plannerCmd === undefined ? (options.planner ?? optionsOf(settings).planner) : options.planner;
    const trial = trialOfLog(log, settings);
    const leads = await leadsIn(log, settings);
    return Session.open({ ...options, planner, model: settings.model }, observer, async (session) => {
      const failures: Failure[] = [];
      // A log that shows nothing may still be of a planner whose runs differ.
      const difference: Lead = { kinds: ['nondeterministic'], step: log.lastStep, cell: null };
      for (const lead of leads.length > 0 ? leads : [difference]) {
        failures.push(...(await reproduce(session, await trialsFor(lead, trial, log), lead)));
      }
      const findings = await session.write(await session.pursue(failures, BUDGET_SCALE));
      return { findings, report: findings.map(({ report }) => report).join('\n\n') || explainNothing(log, leads) };
    });
  });
}

/** Without its time limit, under which no two runs are alike. */
function trialOfLog(log: LogReader, settings: RunSettings): Trial {
  const { instance } = log.header;
  if (instance.rule.kind === 'unknown') throw new InputError(`${log.name}: its tasks are not known`);
  const { delay, breakdowns, refine, effort } = optionsOf(settings);
  const model = settings.model === 'turns' ? settings.model : undefined;
  const allowStarvation = settings.allowStarvation || undefined;
  return trialOf(instance, {
    steps: settings.steps,
    seed: settings.seed,
    model,
    allowStarvation,
    delay,
    breakdowns,
    refine,
    effort,
  });
}

async function leadsIn(log: LogReader, { allowStarvation }: RunSettings): Promise<Lead[]> {
  const leads: Lead[] = [];
  const watch = new StallWatch(log.header.instance.grid, await log.stateAt(log.firstStep), allowStarvation);
  for await (const frame of log.lastStep > log.firstStep ? log.frames() : []) {
    const { step } = frame.state;
    const move = frame.events.find(isJointMove);
    if (move?.type === 'moves-rejected')
      return [...leads, { kinds: ['invalid'], step, cell: move.conflicts[0]?.cell ?? null }];
    watch.observe(frame);
    const { stall } = watch;
    if (stall !== null && stall.cause === undefined && leads.length === 0)
      leads.push({ kinds: ['stall'], step, cell: stall.cell });
    // A killed run's log ends without an index, which reading on would report as damage.
    if (step === log.lastStep) break;
  }
  const hasFailed = log.outcome === null || log.outcome.status === 'planner-failed';
  return hasFailed ? [...leads, { kinds: ['crash', 'hang'], step: log.lastStep + 1, cell: null }] : leads;
}

/** Starting shortly before the failure spares the whole run, which comes last. */
async function trialsFor({ kinds: [kind], step, cell }: Lead, trial: Trial, log: LogReader): Promise<Trial[]> {
  const leads = kind === 'nondeterministic' ? [] : RESTART_LEADS;
  const times = leads.map((lead) => step - lead).filter((time) => time > log.firstStep);
  const trials: Trial[] = [];
  for (const time of log.firstStep > 0 ? [...times, log.firstStep] : times) {
    const steps = Math.max(withSlack(step - time), kind === 'stall' ? STALL_STEPS : 0);
    for (const restart of await restartsOf(trial, log, time, step)) trials.push(withOptions(restart, { steps }));
  }
  const unlogged = kind === 'crash' && log.outcome === null ? UNLOGGED_STEPS : 0;
  trials.push(withOptions(trial, { steps: Math.max(step, Math.min(trial.options.steps, step + unlogged)) }));
  if (kind !== 'stall' || cell === null) return trials;
  // A stall counts only where it is proved needless, which it may be without holds, or for the agents round it.
  const unheld = withOptions(trials[0], { delay: undefined, breakdowns: undefined });
  const parts = partsAround({ trial: unheld, kind, step, cell, message: '' });
  return [...trials, unheld, ...parts];
}

async function reproduce({ examiner, signal }: Session, trials: readonly Trial[], { kinds }: Lead): Promise<Failure[]> {
  for (const trial of trials) {
    const failures = await examiner.examine(trial, kinds, { rank: 0, signal, pauses: true });
    if (failures.length > 0) return failures;
  }
  return [];
}

function explainNothing({ name }: LogReader, leads: readonly Lead[]): string {
  if (leads.length === 0)
    return `${name}: the run is valid, repeats, and has no stall of the planner's making, so there is nothing to shrink`;
  const reasons = leads.map(({ kinds: [kind], step }) =>
    kind === 'stall'
      ? `the stall found at step ${step} does not happen again on an instance that is known to be solvable`
      : `the failure at step ${step} does not happen again with this planner`,
  );
  return `${name}: ${reasons.join('; ')}`;
}
