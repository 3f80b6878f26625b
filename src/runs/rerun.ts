import { InputError } from '../domain/errors.js';
import type { RunSettings } from '../domain/settings.js';
import { isGuidance, type SimulationEvent } from '../events/events.js';
import type { Frame } from '../events/state.js';
import { type Divergence, findDivergence } from '../replay/divergence.js';
import type { LogReader } from '../replay/log-reader.js';
import { RecordedBudget } from '../simulation/budgets.js';
import { branchPoint } from './branch.js';
import { describeRevisionChange, optionsOf, type PlannerOptions } from './options.js';
import { RunDriver, type RunSummary } from './run.js';

export interface RerunResult {
  readonly summary: RunSummary;
  /** Where the rerun first left the log, with the log as side A; null if it never did. */
  readonly divergence: Divergence | null;
  /** Says so if the planner is no longer the revision that made the log. */
  readonly plannerChange: string | null;
}

export interface RerunOptions extends PlannerOptions {
  /** The last step to repeat. Default: the log's last. */
  readonly to?: number;
  readonly onStep?: (frame: Frame) => void;
}

/** Plans a logged run again and compares each step with the log. It stops at the first difference. */
export async function rerunLog(log: LogReader, options: RerunOptions): Promise<RerunResult> {
  const settings = settingsToRepeat(log, options);
  const logged = log.frames();
  let { initial: before } = await branchPoint(log, log.firstStep);
  let expected = (await logged.next()).value as Frame;
  let divergence: Divergence | null = null;
  const stop = new AbortController();
  const steps = (options.to ?? log.lastStep) - log.firstStep;
  const repeated = optionsOf(settings);
  const planner = options.plannerCmd === undefined ? (options.planner ?? repeated.planner) : options.planner;

  const driver = new RunDriver(
    log.header.instance,
    { ...repeated, ...options, planner, steps, signal: stop.signal },
    {
      initial: before,
      budget: settings.timeLimitMs === null ? undefined : new RecordedBudget(() => unitsOf(expected.events)),
      async afterStep(frame) {
        const events = log.header.record === 'full' ? frame.events : frame.events.filter((event) => !isGuidance(event));
        divergence = findDivergence(log.header.instance.grid, before, expected.events, events);
        options.onStep?.(frame);
        before = frame.state;
        if (divergence !== null) stop.abort();
        else if (frame.state.step < log.firstStep + steps) expected = (await logged.next()).value as Frame;
      },
    },
  );
  return {
    summary: await driver.start(),
    divergence,
    plannerChange: describeRevisionChange(settings, driver.settings),
  };
}

export function settingsToRepeat({ name, header: { source } }: LogReader, options: PlannerOptions): RunSettings {
  if (source.kind !== 'run') throw new InputError(`${name}: an imported solution has no planner to rerun`);
  const { plannerKind } = source.settings;
  if (plannerKind !== 'built-in' && options.planner === undefined && options.plannerCmd === undefined) {
    const flag = plannerKind === 'module' ? '--planner FILE' : '--planner-cmd CMD';
    throw new InputError(
      `${name}: a user's planner made this log, and a log never runs anything; name it with ${flag}`,
    );
  }
  return source.settings;
}

/** The work that a time-limited step got done. */
export function unitsOf(events: readonly SimulationEvent[]): number {
  return events.find((event) => event.type === 'work-done')?.units ?? 0;
}
