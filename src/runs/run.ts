import { setImmediate, setTimeout } from 'node:timers/promises';
import { mergeMap, type Observable, Subject } from 'rxjs';
import { isDisrupted, requireAgentsOf } from '../domain/disruptions.js';
import { PlannerError } from '../domain/errors.js';
import type { Instance } from '../domain/instance.js';
import type { RunSettings, RunStatus } from '../domain/settings.js';
import type { Violation } from '../domain/violations.js';
import type { SimulationEvent } from '../events/events.js';
import { type Health, HealthWatch } from '../events/folds/health.js';
import type { Stall } from '../events/folds/stalls.js';
import { initialState, inModel, type State } from '../events/state.js';
import type { Planner } from '../planners/core/planner.js';
import { extendDigest, startDigest } from '../replay/digest.js';
import type { LogHeader } from '../replay/log-types.js';
import { LogWriter } from '../replay/log-writer.js';
import { ClockBudget, type StepBudget, UNLIMITED } from '../simulation/budgets.js';
import { type SimulatedFrame, Simulation } from '../simulation/simulation.js';
import { type HostOptions, loadPlanner } from './load-planner.js';
import { type RunOptions, settingsOf, threadsOf } from './options.js';
import { type ResponseSummary, ResponseTimes } from './response-times.js';
import { emitOrThrow } from './subscribers.js';

export interface RunFrame extends SimulatedFrame {
  /** The run's digest up to and including this step. */
  readonly digest: string;
  /** The run's first stall, from the step on which it is found. */
  readonly stall: Stall | null;
}

/** Why a run ended. `stalled` comes only of `failOnStall`. */
export type RunEnding = RunStatus | 'stalled';

export interface RunSummary extends Health {
  readonly planner: string;
  readonly agents: number;
  /** The last step's number. In a branch, this and the counts below include the steps before it. */
  readonly steps: number;
  readonly seed: number;
  readonly tasksFinished: number;
  /** Tasks finished a step. */
  readonly throughput: number;
  readonly digest: string;
  /** False if the run ended on a conflict or a planner's failure. */
  readonly valid: boolean;
  readonly responseMs: ResponseSummary;
  readonly status: RunEnding;
  readonly rejectedSteps: number;
  /** The conflicts that ended the run. */
  readonly violations: readonly Violation[];
  /** How the planner failed. */
  readonly error: string | null;
}

/** A simulation that has yet to start. Subscribe first: the streams are hot, and subscribing runs nothing. */
export interface Run {
  /** Every event, in order. */
  readonly events$: Observable<SimulationEvent>;
  /** Every step, with the state after it. */
  readonly frames$: Observable<RunFrame>;
  /** Runs to the end. Calling it again returns the same promise. */
  start(): Promise<RunSummary>;
}

/** What the command needs beyond the library's options. */
export interface RunExtras {
  /** The state to branch from. */
  readonly initial?: State;
  readonly budget?: StepBudget;
  /** Shown the planner once it has started, for what it declares. */
  readonly onPlanner?: (planner: Planner) => void;
  /** Awaited after every step: the way for a consumer to hold the run back, which a subscriber cannot. */
  readonly afterStep?: (frame: RunFrame) => void | Promise<void>;
}

/** How long the loop may keep the event loop from timers, signals and sockets. */
const YIELD_EVERY_MS = 10;

/** The one loop that owns a run's pace. */
export class RunDriver implements Run {
  readonly settings: RunSettings;
  readonly header: LogHeader;
  readonly initial: State;
  readonly frames$: Observable<RunFrame>;
  readonly events$: Observable<SimulationEvent>;
  private readonly frames = new Subject<RunFrame>();
  private readonly responseTimes = new ResponseTimes();
  private readonly health: HealthWatch;
  private latest: Pick<RunFrame, 'state' | 'digest' | 'conflicts'>;
  private plannerFailure: PlannerError | null = null;
  /** What the first subscriber to fail threw. */
  private thrown: { readonly error: unknown } | null = null;
  private result: Promise<RunSummary> | null = null;

  constructor(
    private readonly instance: Instance,
    private readonly options: HostOptions,
    private readonly extras: RunExtras = {},
  ) {
    this.settings = settingsOf(options);
    requireAgentsOf(this.settings.breakdowns, instance.starts.length);
    this.header = { instance, source: { kind: 'run', settings: this.settings }, record: options.record ?? 'full' };
    this.initial = inModel(extras.initial ?? initialState(instance), this.settings.model);
    this.health = new HealthWatch(instance.grid, this.initial, this.settings.allowStarvation);
    this.latest = { state: this.initial, digest: startDigest(this.initial), conflicts: [] };
    this.frames$ = this.frames.asObservable();
    this.events$ = this.frames$.pipe(mergeMap((frame) => frame.events));
  }

  start(): Promise<RunSummary> {
    this.result ??= this.runWithLog()
      // The promise reports a failure. On the stream it would crash every subscriber without an error handler.
      .finally(() => this.emit(() => this.frames.complete()))
      .then((status) => {
        if (this.thrown !== null) throw this.thrown.error;
        return this.summary(status);
      });
    return this.result;
  }

  private emit(send: () => void): void {
    try {
      emitOrThrow(send);
    } catch (error) {
      this.thrown ??= { error };
    }
  }

  private async runWithLog(): Promise<RunEnding> {
    const { log } = this.options;
    const parallel = threadsOf(this.options) > 1;
    const writer = log === undefined ? null : new LogWriter(log, this.header, this.initial, { parallel });
    try {
      const status = await this.runWithPlanner(writer).catch((error): RunEnding => {
        if (!(error instanceof PlannerError)) throw error;
        // Ctrl-C reaches a planner's process too, and its death is then no fault of its own.
        if (this.options.signal?.aborted) return 'interrupted';
        this.plannerFailure = error;
        return 'planner-failed';
      });
      // To its log, a run that was stopped for a stall is one that was stopped early. The events show why.
      await writer?.close(status === 'stalled' ? 'interrupted' : status);
      return status;
    } finally {
      await writer?.abandon();
    }
  }

  private async runWithPlanner(writer: LogWriter | null): Promise<RunEnding> {
    const { instance, settings } = this;
    const delays = isDisrupted(settings) || this.initial.holds !== null;
    const planner = await loadPlanner(instance, settings, this.options, delays);
    this.extras.onPlanner?.(planner);
    const budget =
      this.extras.budget ?? (settings.timeLimitMs === null ? UNLIMITED : new ClockBudget(settings.timeLimitMs));
    try {
      return await this.loop(new Simulation(instance, this.initial, planner, budget, delays ? settings : null), writer);
    } finally {
      await planner.close?.();
    }
  }

  private async loop(simulation: Simulation, writer: LogWriter | null): Promise<RunEnding> {
    const { signal, paceMs = 0, failOnStall } = this.options;
    await letEventsIn();
    let yieldedAt = performance.now();
    for (let done = 0; done < this.settings.steps; done++) {
      if (signal?.aborted) return 'interrupted';
      const startedAt = performance.now();
      const { events, state, conflicts, responseMs } = await simulation.step();
      const digest = extendDigest(this.latest.digest, events);
      this.health.observe({ events, state });
      const frame = Object.freeze({ events, state, conflicts, responseMs, digest, stall: this.health.stall });
      this.latest = frame;
      this.responseTimes.add(responseMs);
      await writer?.append(frame, digest);
      this.emit(() => this.frames.next(frame));
      if (this.thrown !== null) return 'interrupted';
      await this.extras.afterStep?.(frame);
      if (conflicts.length > 0 && this.settings.onConflict === 'stop') return 'conflict';
      if (frame.stall !== null && failOnStall) return 'stalled';

      const now = performance.now();
      if (now - startedAt < paceMs) await setTimeout(paceMs - (now - startedAt), null, { signal }).catch(() => {});
      else if (now - yieldedAt > YIELD_EVERY_MS) await letEventsIn();
      else continue;
      yieldedAt = performance.now();
    }
    return 'finished';
  }

  private summary(status: RunEnding): RunSummary {
    const { state, digest, conflicts } = this.latest;
    return {
      planner: this.settings.planner,
      agents: this.instance.starts.length,
      steps: state.step,
      seed: this.settings.seed,
      tasksFinished: state.tasksFinished,
      throughput: state.tasksFinished / Math.max(1, state.step),
      digest,
      valid: status !== 'conflict' && status !== 'planner-failed',
      responseMs: this.responseTimes.summary(),
      status,
      rejectedSteps: state.rejectedSteps,
      violations: status === 'conflict' ? conflicts : [],
      error: this.plannerFailure?.message ?? null,
      ...this.health.report(),
    };
  }
}

/** From inside an I/O callback, one immediate returns before the event loop has looked for signals again. */
async function letEventsIn(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

/** Prepares a run. Throws `InputError` on bad options. */
export function createRun(instance: Instance, options: RunOptions = {}): Run {
  return new RunDriver(instance, options);
}
