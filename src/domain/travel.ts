import { applyMove, type DraftPoses, type JointMove, type Poses } from './actions.js';

/** A 1 in each byte of a word. */
const LANES = 0x0101_0101;
/** A move adds up to 2 to a byte of the sums. */
const MOVES_PER_SUM = 127;
/** With fewer moves than this, setting up the sums costs more than it saves. */
const FEWEST_SUMMED = 8;

/** The poses after one or more joint moves, in new columns. */
export function applyMoves(from: Poses, moves: readonly JointMove[]): Poses {
  const poses = applyMove(from, moves[0]);
  if (moves.length < FEWEST_SUMMED || from.headings !== null || moves.some(({ jumps }) => jumps.length > 0)) {
    for (let i = 1; i < moves.length; i++) applyMove(poses, moves[i], poses);
  } else {
    for (let i = 1; i < moves.length; i += MOVES_PER_SUM) addFourWayMoves(poses, moves.slice(i, i + MOVES_PER_SUM));
  }
  return poses;
}

/** Most of a replay's arithmetic. Each agent's travel is summed in one byte of a word, so four agents move at once. */
function addFourWayMoves({ x, y }: DraftPoses, moves: readonly JointMove[]): void {
  const words = Math.ceil(x.length / 4);
  const [actions, eastward, southward] = [new Int32Array(words), new Int32Array(words), new Int32Array(words)];
  const actionBytes = new Uint8Array(actions.buffer);
  for (const move of moves) {
    actionBytes.set(move.actions);
    addTravel(actions, eastward, southward);
  }
  addBytes(x, new Uint8Array(eastward.buffer), -moves.length);
  addBytes(y, new Uint8Array(southward.buffer), -moves.length);
}

/** Adds 1 plus each displacement, so that no byte borrows from the next. */
function addTravel(actions: Int32Array, eastward: Int32Array, southward: Int32Array): void {
  for (let i = 0; i < actions.length; i++) {
    const ones = actions[i] & LANES;
    const twos = (actions[i] >> 1) & LANES;
    const fours = (actions[i] >> 2) & LANES;
    const east = ones & ~twos & ~fours;
    const south = twos & ~ones & ~fours;
    const west = ones & twos & ~fours;
    const north = fours & ~ones & ~twos;
    eastward[i] += LANES + east - west;
    southward[i] += LANES + south - north;
  }
}

function addBytes(column: Int32Array, bytes: Uint8Array, bias: number): void {
  for (let agent = 0; agent < column.length; agent++) column[agent] += bytes[agent] + bias;
}
