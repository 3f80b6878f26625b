import type { Column } from './columns.js';
import { DIRECTION_X, DIRECTION_Y } from './grid.js';

/** `east` to `north` are the four-way model's moves; `forward` and the turns belong to the model with headings. */
export const Action = {
  wait: 0,
  east: 1,
  south: 2,
  west: 3,
  north: 4,
  forward: 5,
  clockwise: 6,
  counterClockwise: 7,
  /** No legal action: the destination is in `jumps`. It lets a log hold an invalid solution whole. */
  jump: 8,
} as const;

export const ACTION_NAMES = Object.keys(Action) as (keyof typeof Action)[];

/** Where the agents are. Coordinates rather than cells, since an invalid solution can leave the map. */
export interface Poses {
  readonly x: Column;
  readonly y: Column;
  /** A direction for each agent; null in the four-way model. */
  readonly headings: Column | null;
}

export interface JointMove {
  /** One `Action` for each agent. */
  readonly actions: Column;
  /** `agent, x, y` for each agent that jumps. */
  readonly jumps: Column;
}

export const NO_JUMPS: Column = new Int32Array(0);

/** By the quarter turns clockwise. */
const TURN_ACTIONS = [Action.wait, Action.clockwise, Action.jump, Action.counterClockwise];
const ACTION_TURN = Int8Array.of(0, 0, 0, 0, 0, 0, 1, 3, 0);
const ACTION_BY_OFFSET = Uint8Array.of(8, 4, 8, 3, 0, 1, 8, 2, 8);

/** The four-way action with this displacement, or `Action.jump`. */
export function actionFor(dx: number, dy: number): number {
  return (dx + 1) >>> 0 > 2 || (dy + 1) >>> 0 > 2 ? Action.jump : ACTION_BY_OFFSET[dy * 3 + dx + 4];
}

/** The action of the model with turns that makes this change of place and heading, or `Action.jump`. */
export function turningAction(dx: number, dy: number, heading: number, nextHeading: number): number {
  if (nextHeading >>> 2 !== 0) return Action.jump;
  if (dx === 0 && dy === 0) return TURN_ACTIONS[(nextHeading - heading) & 3];
  const isForward = nextHeading === heading && dx === DIRECTION_X[heading] && dy === DIRECTION_Y[heading];
  return isForward ? Action.forward : Action.jump;
}

function writeDestinations(from: Poses, move: JointMove, toX: Int32Array, toY: Int32Array): void {
  const { x, y, headings } = from;
  const { actions, jumps } = move;
  const { east, south, west, north } = Action;
  for (let agent = 0; agent < toX.length; agent++) {
    const action = actions[agent];
    toX[agent] = x[agent] + +(action === east) - +(action === west);
    toY[agent] = y[agent] + +(action === south) - +(action === north);
  }
  if (headings !== null) {
    for (let agent = 0; agent < toX.length; agent++) {
      if (actions[agent] !== Action.forward) continue;
      toX[agent] += DIRECTION_X[headings[agent]];
      toY[agent] += DIRECTION_Y[headings[agent]];
    }
  }
  for (let i = 0; i < jumps.length; i += 3) {
    toX[jumps[i]] = jumps[i + 1];
    toY[jumps[i]] = jumps[i + 2];
  }
}

/** Poses that no state holds yet, and that may therefore be written. */
export interface DraftPoses extends Poses {
  readonly x: Int32Array;
  readonly y: Int32Array;
  readonly headings: Uint8Array | null;
}

/** The poses after a joint move, legal or not: in new columns, or in `to`, which may be `from` itself. */
export function applyMove(from: Poses, move: JointMove, to: DraftPoses = columnsLike(from)): DraftPoses {
  writeDestinations(from, move, to.x, to.y);
  if (from.headings === null || to.headings === null) return to;
  for (let agent = 0; agent < to.headings.length; agent++) {
    to.headings[agent] = (from.headings[agent] + ACTION_TURN[move.actions[agent]]) & 3;
  }
  return to;
}

function columnsLike({ x, headings }: Poses): DraftPoses {
  const both = new ArrayBuffer(x.length * 8);
  return {
    x: new Int32Array(both, 0, x.length),
    y: new Int32Array(both, x.length * 4, x.length),
    headings: headings && new Uint8Array(x.length),
  };
}
