import type { Violation } from '../../domain/violations.js';
import type { Chain } from '../../events/folds/blocking.js';
import type { Jam } from '../../events/folds/knot.js';
import type { State } from '../../events/state.js';
import type { Field } from './overlays.js';

/** With fewer pixels a cell than this, shapes cannot be made out. */
export const SHAPE_SCALE = 4;
const PINNED_JAMS = 9;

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
  /** The steps that each agent has lost lately; null until they are known. */
  readonly losses: Uint8Array | null;
  /** The run's jams, worst first. */
  readonly jams: readonly Jam[];
  readonly selected: number | null;
  /** From the selected agent, in the step that starts from `state`, or else in the one that led to it. */
  readonly chain: Chain | null;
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

export function standsApart(a: State, b: State, agent: number): boolean {
  const facesAway = a.headings !== null && b.headings !== null && a.headings[agent] !== b.headings[agent];
  return a.x[agent] !== b.x[agent] || a.y[agent] !== b.y[agent] || facesAway;
}

/** The worst jams that are under way, each with its number in the list. */
export function pinnedJams({ jams, state: { step } }: Scene): [number: number, jam: Jam][] {
  const numbered = jams.map((jam, rank): [number, Jam] => [rank + 1, jam]);
  return numbered.filter(([, { from, to, cleared }]) => from <= step && (step <= to || !cleared)).slice(0, PINNED_JAMS);
}
