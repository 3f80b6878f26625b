import { inOrder } from './bench/in-order.js';
import { type Abilities, trialAt } from './generate/trials.js';
import type { FindingKind } from './kinds.js';
import type { Session } from './session.js';
import { compareFailures } from './shrink/size.js';
import { type Failure, type TrialOptions, withOptions } from './trial.js';

export interface SearchPlan {
  readonly seed: number;
  readonly runs: number;
  readonly durationMs: number;
  /** Whether a failure other than a stall brings the end forward. Most planners can stall, and have other bugs too. */
  readonly endsEarly: boolean;
  /** False where a second run of a few steps would cost as much as a new trial. */
  readonly repeatsAll: boolean;
  readonly kinds: readonly FindingKind[];
  readonly abilities: Abilities;
  /** For every trial. */
  readonly options: Partial<TrialOptions>;
}

export interface SearchResult {
  readonly runs: number;
  /** The smallest of each kind. */
  readonly failures: Failure[];
  /** Whether costly failures ended it with runs and time to spare. */
  readonly isCutShort: boolean;
}

/** Trials at once, for each core. Most of them are waiting for a clock to tick before their second run. */
const AHEAD = 32;
/** Every so many trials is repeated whole. The others are repeated for their first steps. */
const REPEAT = { wholeEvery: 3, steps: 30 };
/** Each of these costs a long wait or a new process, so the search ends once it has seen this many. */
const ENOUGH: Partial<Record<FindingKind, number>> = { hang: 1, crash: 12 };

/** The runs after a failure that look for a smaller one, and for other kinds. */
const AFTERMATH = 30;

/** Examines trials in the order of their numbers, which alone decides what is found. */
export async function search({ examiner, observer, signal }: Session, plan: SearchPlan): Promise<SearchResult> {
  const endsAt = performance.now() + plan.durationMs;
  const smallest = new Map<FindingKind, Failure>();
  const counts = new Map<FindingKind, number>();
  let lastRun = plan.runs;
  const results = inOrder(
    numbersBelow(() => lastRun),
    AHEAD * examiner.bench.threads,
    signal,
    (index, ticket) => {
      const trial = withOptions(trialAt(plan.seed, index, plan.abilities), plan.options);
      const repeatedSteps =
        index % REPEAT.wholeEvery === 0 ? trial.options.steps : Number(plan.repeatsAll) * REPEAT.steps;
      return examiner.examine(trial, plan.kinds, { ...ticket, pauses: true }, repeatedSteps);
    },
  );
  let runs = 0;
  let isCutShort = false;
  for await (const failures of results) {
    runs++;
    observer.onRun?.(runs);
    for (const failure of failures) {
      const known = smallest.get(failure.kind);
      if (known === undefined) observer.onNote?.(`run ${runs}: ${failure.kind}`);
      if (known === undefined || compareFailures(failure, known) < 0) smallest.set(failure.kind, failure);
      if (plan.endsEarly && failure.kind !== 'stall') lastRun = Math.min(lastRun, runs + AFTERMATH);
      counts.set(failure.kind, (counts.get(failure.kind) ?? 0) + 1);
    }
    if (runs >= lastRun || performance.now() > endsAt) break;
    isCutShort = failures.some(({ kind }) => counts.get(kind) === ENOUGH[kind]);
    if (isCutShort) break;
  }
  return { runs, failures: [...smallest.values()], isCutShort };
}

function* numbersBelow(limit: () => number): Generator<number> {
  for (let number = 0; number < limit(); number++) yield number;
}
