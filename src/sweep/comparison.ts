import { type FinishedRow, isFinished, type Row } from './results.js';
import { type Estimate, estimate, groupBy } from './statistics.js';

export interface Baseline {
  readonly name: string;
  /** Null for the sweep's own rows. */
  readonly rows: readonly Row[] | null;
  /** The planner that all others are set against. Default: each planner's namesake, or the only planner there is. */
  readonly against?: string;
}

/** How a planner's runs differ from the baseline's runs of the same instances, steps and seeds. */
export interface Change {
  readonly planner: string;
  readonly against: string;
  /** These three are null in the change over all of a planner's pairs. */
  readonly map: string | null;
  readonly steps: number | null;
  readonly agents: number | null;
  readonly pairs: number;
  /** Pairs with the same digest. */
  readonly identical: number;
  /** Means of each pair's difference. Percentages leave out pairs whose baseline is 0, and are null if all are. */
  readonly tasks: Estimate;
  readonly tasksPercent: Estimate | null;
  readonly responsePercent: Estimate | null;
  readonly verdict: 'better' | 'worse' | 'identical' | 'no clear change' | 'too few pairs';
}

export interface Comparison {
  readonly baseline: string;
  /** Finished runs that have no finished counterpart. */
  readonly unpaired: number;
  readonly overall: readonly Change[];
  readonly byTeamSize: readonly Change[];
}

interface Pair {
  readonly now: FinishedRow;
  readonly before: FinishedRow;
}

export function compare(rows: readonly Row[], baseline: Baseline): Comparison {
  const earlier = baseline.rows ?? rows;
  const labels = [...new Set(earlier.map(({ planner }) => planner))];
  const rival = baseline.against ?? (labels.length === 1 ? labels[0] : undefined);
  const keyOf = (row: Row, planner: string): string => JSON.stringify([row.instanceHash, row.steps, row.seed, planner]);
  const counterparts = new Map(earlier.filter(isFinished).map((row) => [keyOf(row, row.planner), row]));

  const compared = rows.filter(isFinished).filter(({ planner }) => baseline.rows !== null || planner !== rival);
  const pairs = compared.flatMap((now): Pair[] => {
    const before = counterparts.get(keyOf(now, rival ?? now.planner));
    return before === undefined ? [] : [{ now, before }];
  });
  const byPlanner = groupBy(pairs, ({ now }) => now.planner);
  return {
    baseline: baseline.name,
    unpaired: compared.length - pairs.length,
    overall: byPlanner.map((own) => ({ ...changeOf(own), map: null, steps: null, agents: null })),
    byTeamSize: byPlanner
      .flatMap((own) => groupBy(own, ({ now }) => [now.map, now.steps]))
      .flatMap((ofMap) =>
        groupBy(ofMap, ({ now }) => now.agents)
          .sort(([a], [b]) => a.now.agents - b.now.agents)
          .map(changeOf),
      ),
  };
}

function changeOf(pairs: readonly Pair[]): Change {
  const [{ now: first, before: rival }] = pairs;
  const percent = (column: 'tasksFinished' | 'responseMeanMs'): Estimate | null => {
    const usable = pairs.filter(({ before }) => before[column] > 0);
    return usable.length === 0
      ? null
      : estimate(usable.map(({ now, before }) => 100 * (now[column] / before[column] - 1)));
  };
  const identical = pairs.filter(({ now, before }) => now.digest === before.digest).length;
  const tasks = estimate(pairs.map(({ now, before }) => now.tasksFinished - before.tasksFinished));
  const tasksPercent = percent('tasksFinished');
  return {
    planner: first.planner,
    against: rival.planner,
    map: first.map,
    steps: first.steps,
    agents: first.agents,
    pairs: pairs.length,
    identical,
    tasks,
    tasksPercent,
    responsePercent: percent('responseMeanMs'),
    verdict: identical === pairs.length ? 'identical' : verdictOf(tasksPercent ?? tasks),
  };
}

function verdictOf({ mean, margin }: Estimate): Change['verdict'] {
  if (margin === null) return 'too few pairs';
  if (Math.abs(mean) <= margin) return 'no clear change';
  return mean > 0 ? 'better' : 'worse';
}
