import { Action } from '../../domain/actions.js';
import { DamagedLogError, InputError } from '../../domain/errors.js';
import { NO_CELL } from '../../domain/grid.js';
import type { Violation } from '../../domain/violations.js';
import { isJointMove, type Moves, type MovesRejected, type SimulationEvent } from '../../events/events.js';
import { reduce } from '../../events/reducer.js';
import type { State } from '../../events/state.js';
import type { MoveRules } from '../audit/move-rules.js';
import { extendDigest } from '../digest.js';
import type { LogReader } from '../log-reader.js';
import { outcomeMismatch } from '../replay.js';

/** One logged step from every side. */
export interface StepScene {
  readonly before: State;
  /** What the planner knew: the step's tasks and guidance are in place, and nobody has moved. */
  readonly planned: State;
  readonly move: Moves | MovesRejected;
  readonly events: readonly SimulationEvent[];
  readonly after: State;
}

export interface WalkResult {
  /** The last state that could be read. */
  readonly state: State;
  readonly damage: string | null;
}

/** The steps to look at, both included. Each defaults to the log's own. */
export interface StepRange {
  readonly from?: number;
  readonly to?: number;
}

export function sceneOf(before: State, events: readonly SimulationEvent[]): StepScene {
  return new Scene(before, events);
}

class Scene implements StepScene {
  readonly move: Moves | MovesRejected;
  readonly after: State;
  private beforeMove: State | null = null;

  constructor(
    readonly before: State,
    readonly events: readonly SimulationEvent[],
  ) {
    this.move = events.find(isJointMove) as Moves | MovesRejected;
    this.after = reduce(before, events);
  }

  /** A summary never asks for it, and so reduces each step only once. */
  get planned(): State {
    this.beforeMove ??= reduce(this.before, this.events.slice(0, this.events.indexOf(this.move)));
    return this.beforeMove;
  }
}

/** The state from which the range's first step starts. */
export function stateBefore(log: LogReader, { from, to }: StepRange): Promise<State> {
  if (from !== undefined && to !== undefined && from > to) throw new InputError(`--from ${from} is after --to ${to}`);
  // Past the readable end of an unclosed log, the damage is the better explanation.
  if (from !== undefined && (log.outcome !== null || from < log.firstStep)) log.requireStep(from);
  if (to !== undefined && to < log.firstStep) log.requireStep(to);
  return log.stateAt(Math.max(log.firstStep, (from ?? 0) - 1));
}

/** Visits every readable step after `afterStep`, up to `to`. A damaged log is inspected as far as it goes. */
export async function walkLog(
  log: LogReader,
  visit: (scene: StepScene) => void,
  afterStep = log.firstStep,
  to = Number.POSITIVE_INFINITY,
): Promise<WalkResult> {
  let { state, digest } = await log.snapshotBefore(afterStep);
  try {
    for await (const entry of log.entriesAfter(state.step)) {
      for (const events of entry.kind === 'steps' ? entry.steps : []) {
        if (state.step === to) return { state, damage: null };
        const scene = sceneOf(state, events);
        if (state.step >= afterStep) visit(scene);
        state = scene.after;
        digest = extendDigest(digest, events);
      }
      if (state.step === to && to < log.lastStep) return { state, damage: null };
    }
  } catch (error) {
    if (error instanceof DamagedLogError) return { state, damage: error.message };
    throw error;
  }
  return { state, damage: outcomeMismatch(log, state, digest)?.message ?? null };
}

/** Why the proposal was rejected, or what is wrong with moves that an imported solution made all the same. */
export function conflictsOf({ before, move }: StepScene, checker: MoveRules): readonly Violation[] {
  return move.type === 'moves-rejected' ? move.conflicts : checker.check(move.step, before, move);
}

export function describeConflict({ move }: StepScene, { kind, message }: Violation): string {
  return `${move.type === 'moves' ? 'the move is invalid' : 'the proposal is rejected'}: ${kind}: ${message}`;
}

/** Whether the agent stands still in this step although it has a task. */
export function isHeldUp({ planned, move }: StepScene, agent: number): boolean {
  return planned.goals[agent] !== NO_CELL && (move.type === 'moves-rejected' || move.actions[agent] === Action.wait);
}

export function hasMoved({ before, after }: StepScene, agent: number): boolean {
  return before.x[agent] !== after.x[agent] || before.y[agent] !== after.y[agent];
}
