import { DamagedLogError } from '../domain/errors.js';
import { reduceSteps } from '../events/reducer.js';
import type { State } from '../events/state.js';
import { extendDigest } from './digest.js';
import type { LogReader } from './log-reader.js';

export interface ReplayResult {
  readonly state: State;
  readonly digest: string;
  /** Why the replay ended early or cannot be trusted; null if it is sound. */
  readonly damage: DamagedLogError | null;
}

/** Reduces a log to its end and verifies it, or seeks to step `to` through the nearest snapshot. */
export async function replayLog(log: LogReader, to?: number): Promise<ReplayResult> {
  if (to !== undefined && (log.outcome !== null || to < log.firstStep)) log.requireStep(to);
  let { state, digest } = await log.snapshotBefore(to ?? log.firstStep);
  if (state.step === to) return { state, digest, damage: null };
  try {
    for await (const entry of log.entriesAfter(state.step)) {
      if (entry.kind !== 'steps') continue;
      const steps = to === undefined ? entry.steps : entry.steps.slice(0, to - state.step);
      state = reduceSteps(state, steps);
      digest = steps.reduce(extendDigest, digest);
      if (state.step === to) return { state, digest, damage: null };
    }
  } catch (error) {
    if (error instanceof DamagedLogError) return { state, digest, damage: error };
    throw error;
  }
  return { state, digest, damage: outcomeMismatch(log, state, digest) };
}

/** Damage, if the events do not add up to what the log's index says of them. */
export function outcomeMismatch(log: LogReader, state: State, digest: string): DamagedLogError | null {
  if (log.outcome?.digest === digest && log.outcome.tasksFinished === state.tasksFinished) return null;
  return new DamagedLogError(`${log.name} is damaged: its events do not give the outcome that it records`, null);
}
