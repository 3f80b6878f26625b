// A finding as people read it.

import { coordinatesOf, DIRECTION_NAMES, NO_CELL } from '../domain/grid.js';
import { describeHoldOf } from '../domain/holds.js';
import { reduce } from '../events/reducer.js';
import { cellOfAgent, type Frame, type State } from '../events/state.js';
import { dueAssignments, dueReleases } from '../events/task-events.js';
import type { LogReader } from '../replay/log-reader.js';
import { drawAround } from '../replay/picture.js';
import { shellQuote } from '../runs/shell-quote.js';
import { NearestTaskScheduler } from '../simulation/scheduler.js';
import type { Subject } from './examiner.js';
import type { Evidence } from './findings.js';
import type { Failure } from './trial.js';

const REACH = [9, 6] as const;
const LISTED_AGENTS = 8;

/** The floor as the failing step began, and where its agents were bound. A whole run is shown by its start. */
export async function pictureOf({ trial, kind, step, cell }: Failure, log: LogReader): Promise<string> {
  const { grid } = trial;
  const time = kind === 'worse' ? 0 : Math.min(step - 1, log.lastStep);
  const state = await log.stateAt(time);
  const goals = await goalsAfter(state, log);
  const agents = trial.starts.slice(0, LISTED_AGENTS).map((_, agent) => {
    const heading = state.headings === null ? '' : `, facing ${DIRECTION_NAMES[state.headings[agent]]},`;
    const hold = describeHoldOf(state.holds, agent, time + 1);
    const goal = goals[agent] === NO_CELL ? 'has no task' : `is bound for (${coordinatesOf(grid, goals[agent])})`;
    return `agent ${agent}${heading} ${goal}${hold === null ? '' : `, and ${hold}`}`;
  });
  const centre = cell ?? coordinatesOf(grid, cellOfAgent(grid, state, 0));
  return [`As step ${time + 1} began:`, drawAround(grid, state, centre, REACH), ...agents].join('\n');
}

/** The goals that the planner was shown next. They come from the task rule, since a crash leaves its step unlogged. */
async function goalsAfter(state: State, log: LogReader): Promise<State['goals']> {
  const { instance } = log.header;
  if (instance.rule.kind !== 'pool') return reduce(state, dueAssignments(instance, state)).goals;
  const released = reduce(state, dueReleases(instance, state));
  const next = state.step < log.lastStep ? ((await log.frames(state.step).next()).value as Frame) : null;
  const changes = next?.events.filter(({ type }) => type === 'task-assigned' || type === 'task-dropped');
  return reduce(released, changes ?? new NearestTaskScheduler(instance.grid).assign(released)).goals;
}

/** One run shows most kinds. The others take a comparison, which the golden case makes. */
export function commandFor(
  subject: Subject,
  evidence: Evidence,
  paths: { readonly instance: string; readonly case: string },
): string {
  const { kind, trial } = evidence.failure;
  if (kind === 'worse' || evidence.repeats > 1) return `lmapf golden check ${quoted(paths.case)}`;
  const { breakdowns = [], ...options } = trial.options;
  const flags = {
    planner: subject.planner,
    plannerCmd: subject.plannerCmd,
    ...options,
    failOnStall: kind === 'stall',
    plannerTimeout: kind === 'hang' && evidence.plannerTimeoutMs,
  };
  const words = Object.entries(flags).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === undefined || value === false) return [];
    return value === true ? [flag] : [flag, quoted(String(value))];
  });
  return ['lmapf run', quoted(paths.instance), ...words, ...breakdowns.map((text) => `--breakdown ${text}`)].join(' ');
}

function quoted(word: string): string {
  return /^[\w./:@=-]+$/.test(word) ? word : shellQuote(word);
}
