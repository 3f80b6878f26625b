import type { Violation } from '../../domain/violations.js';
import type { State } from '../../events/state.js';
import type { Field } from './overlays.js';

/** With fewer pixels a cell than this, shapes cannot be made out. */
export const SHAPE_SCALE = 4;

/** Everything that one pane draws. */
export interface Scene {
  readonly state: State;
  /** The state a step earlier; null where that is not at hand. */
  readonly before: State | null;
  /** How far the agents have got from `before` to `state`, from 0 to 1. */
  readonly progress: number;
  /** The latest states, ending with `state`. */
  readonly recent: readonly State[];
  /** The other log's state at the same step. */
  readonly other: State | null;
  readonly field: Field | null;
  readonly conflicts: readonly Violation[];
  readonly selected: number | null;
  readonly showsAgents: boolean;
}

/** Where an agent's centre is, in cells. */
export function placeOf({ state, before, progress }: Scene, agent: number): [x: number, y: number] {
  const { x, y } = before ?? state;
  return [
    x[agent] + (state.x[agent] - x[agent]) * progress + 0.5,
    y[agent] + (state.y[agent] - y[agent]) * progress + 0.5,
  ];
}
