import { InputError } from '../domain/errors.js';
import type { ActionModel } from '../domain/settings.js';
import { checkChoice, checkNumber, settingsOf } from '../runs/options.js';
import type { Finding } from './findings.js';
import type { Abilities } from './generate/trials.js';
import { FINDING_KINDS, type FindingKind } from './kinds.js';
import { search } from './search.js';
import { type Observer, Session, type ShrinkOptions } from './session.js';
import type { TrialOptions } from './trial.js';

export interface StressOptions extends ShrinkOptions {
  /** A built-in planner's name or a module's path. Finishing far fewer tasks than it is a finding. */
  readonly against?: string;
  /** Default 0. */
  readonly seed?: number;
  /** How many instances to try. Default: up to 600, or 120 for a command, or no limit under `durationMs`. */
  readonly runs?: number;
  /** Ends the search after this long. Shrinking comes on top. */
  readonly durationMs?: number;
  /** Default: each that the planner declares. */
  readonly model?: ActionModel;
  /** Whether some runs have delays and breakdowns. Default: if the planner declares `delays`. */
  readonly delays?: boolean;
  /** As for a run: only a stall of the whole fleet counts. */
  readonly allowStarvation?: boolean;
  /** Kinds that are not looked for. */
  readonly ignore?: readonly FindingKind[];
}

export interface StressResult {
  /** At most one of each kind. */
  readonly findings: readonly Finding[];
  /** How many instances were tried. With `seed`, it repeats the search. */
  readonly runs: number;
  readonly seed: number;
  /** Every finding's report: the message for a failed assertion. */
  readonly report: string;
}

/** Searches for instances that break a planner, and writes each kind of failure as a small case. */
export function stress(options: StressOptions = {}): Promise<StressResult> {
  return runStress(options, {});
}

/** @internal */
export function runsOf({ runs, durationMs, plannerCmd }: StressOptions): number {
  if (runs !== undefined || durationMs !== undefined) return runs ?? Number.POSITIVE_INFINITY;
  return plannerCmd === undefined ? 600 : 120;
}

/** @internal */
export async function runStress(options: StressOptions, observer: Observer): Promise<StressResult> {
  const { against, ignore = [], allowStarvation } = options;
  const { seed } = settingsOf(options);
  checkNumber('runs', options.runs, 1, 1e9);
  checkNumber('durationMs', options.durationMs, 1, 1e12, 'number');
  for (const kind of ignore) checkChoice('a kind to ignore', kind, FINDING_KINDS);
  const kinds = FINDING_KINDS.filter((kind) => !ignore.includes(kind) && (kind !== 'worse' || against !== undefined));

  return Session.open(options, observer, async (session) => {
    const limits = {
      endsEarly: options.runs === undefined && options.durationMs === undefined,
      repeatsAll: options.plannerCmd === undefined,
      runs: runsOf(options),
      durationMs: options.durationMs ?? Number.POSITIVE_INFINITY,
    };
    const plan = {
      seed,
      ...limits,
      kinds,
      abilities: await abilitiesOf(session, options),
      options: { allowStarvation },
    };
    let { runs, failures, isCutShort } = await search(session, plan);
    let confirmed = await session.pursue(failures);
    const isChancy = confirmed.some(({ repeats }) => repeats > 1);
    const isModule = [options.planner, against].some((planner) => settingsOf({ planner }).plannerKind === 'module');
    if (confirmed.length < failures.length && !isChancy && isModule && session.examiner.reusesHosts) {
      // Failures that only a kept process shows may have hidden real ones of their kinds.
      observer.onNote?.(
        'the planner may keep state between runs in one process; starting over with a process for each',
      );
      session.examiner.reusesHosts = false;
      ({ runs, failures, isCutShort } = await search(session, plan));
      confirmed = await session.pursue(failures);
    }
    const findings = await session.write(confirmed);
    const found = findings.map(({ kind }) => kind).join(', ') || 'nothing';
    const caveat = isCutShort && findings.length === 0 ? '; a failure that did not recur ended the search early' : '';
    const verdict = `${found} found in ${runs} runs of seed ${seed}${caveat}`;
    return { findings, runs, seed, report: [...findings.map(({ report }) => report), verdict].join('\n\n') };
  });
}

/** A planner declares what it can do as it starts, and may answer by what it is asked for. So it is asked. */
async function abilitiesOf(session: Session, { model, delays }: StressOptions): Promise<Abilities> {
  const ask = (options: Partial<TrialOptions>): ReturnType<Session['starts']> =>
    session.starts(options).catch((error) => {
      if (error instanceof InputError && model === undefined) return null;
      throw error;
    });
  const hasTurns = model !== 'four-way' && (await ask({ model: 'turns' })) !== null;
  const declared: ActionModel[] = hasTurns ? ['four-way', 'turns'] : ['four-way'];
  return {
    models: model === undefined ? declared : [model],
    delays: delays ?? (await ask({ model, delay: '0.01:1' }))?.declaresDelays === true,
  };
}
