import { Action } from '../../domain/actions.js';
import { DamagedLogError } from '../../domain/errors.js';
import { NO_CELL } from '../../domain/grid.js';
import type { MoveChecker } from '../../domain/move-checker.js';
import type { Violation } from '../../domain/violations.js';
import { isJointMove, type Moves, type MovesRejected, type SimulationEvent } from '../../events/events.js';
import { reduce } from '../../events/reducer.js';
import type { State } from '../../events/state.js';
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

export function sceneOf(before: State, events: readonly SimulationEvent[]): StepScene {
  const moveAt = events.findIndex(isJointMove);
  const planned = reduce(before, events.slice(0, moveAt));
  const move = events[moveAt] as Moves | MovesRejected;
  return { before, planned, move, events, after: reduce(planned, events.slice(moveAt)) };
}

/** Visits every readable step. A damaged log is inspected as far as it goes. */
export async function walkLog(log: LogReader, visit: (scene: StepScene) => void): Promise<WalkResult> {
  let { state, digest } = await log.snapshotBefore(log.firstStep);
  try {
    for await (const entry of log.entriesAfter(state.step)) {
      for (const events of entry.kind === 'steps' ? entry.steps : []) {
        const scene = sceneOf(state, events);
        visit(scene);
        state = scene.after;
        digest = extendDigest(digest, events);
      }
    }
  } catch (error) {
    if (error instanceof DamagedLogError) return { state, damage: error.message };
    throw error;
  }
  return { state, damage: outcomeMismatch(log, state, digest)?.message ?? null };
}

/** Why the proposal was rejected, or what is wrong with moves that an imported solution made all the same. */
export function conflictsOf({ before, move }: StepScene, checker: MoveChecker): readonly Violation[] {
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
