import { type FinishedRow, isFinished, type Row } from '../results.js';
import { type Estimate, estimate, groupBy } from '../statistics.js';

/** One planner's runs at one team size. */
export interface Point {
  readonly planner: string;
  readonly agents: number;
  readonly runs: number;
  readonly tasks: Estimate;
  readonly responseMs: Estimate;
}

/** The runs that can share a plot: those of one map and one length. */
export interface Panel {
  readonly map: string;
  readonly steps: number;
  /** In ascending order. */
  readonly teamSizes: readonly number[];
  readonly points: readonly Point[];
}

export function panelsOf(rows: readonly Row[]): Panel[] {
  return groupBy(rows.filter(isFinished), ({ map, steps }) => [map, steps]).map((own) => ({
    map: own[0].map,
    steps: own[0].steps,
    teamSizes: [...new Set(own.map(({ agents }) => agents))].sort((a, b) => a - b),
    points: groupBy(own, ({ planner, agents }) => [planner, agents]).map(pointOf),
  }));
}

function pointOf(rows: readonly FinishedRow[]): Point {
  return {
    planner: rows[0].planner,
    agents: rows[0].agents,
    runs: rows.length,
    tasks: estimate(rows.map(({ tasksFinished }) => tasksFinished)),
    responseMs: estimate(rows.map(({ responseMeanMs }) => responseMeanMs)),
  };
}
