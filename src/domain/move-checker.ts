import { Action, type JointMove, type Poses, writeDestinations } from './actions.js';
import { cellAt, type Grid, NO_CELL } from './grid.js';
import type { Violation, ViolationKind } from './violations.js';

const NOBODY = -1;

/** Bit `action` is set for each action that the model allows. */
const FOUR_WAY_ACTIONS = 0b0001_1111;
const TURNING_ACTIONS = 0b1110_0001;

/** The conflict rules. It shares no code with the planners, so that one mistake cannot fool both. */
export class MoveChecker {
  private readonly toX: Int32Array;
  private readonly toY: Int32Array;
  /** An agent that ends on each cell. Stale entries are told apart by `toX` and `toY`. */
  private readonly arrivals: Int32Array;

  constructor(
    private readonly grid: Grid,
    agents: number,
  ) {
    this.toX = new Int32Array(agents);
    this.toY = new Int32Array(agents);
    this.arrivals = new Int32Array(grid.width * grid.height);
  }

  /** Every rule that the move breaks. Following another agent and rotating in a cycle are legal. */
  check(step: number, from: Poses, move: JointMove): Violation[] {
    writeDestinations(from, move, this.toX, this.toY);
    return this.isLegal(from, move) ? [] : this.listViolations(step, from, move);
  }

  /** Every rule that the agents break just by being where they are. */
  checkStanding(step: number, poses: Poses): Violation[] {
    return this.check(step, poses, { actions: new Uint8Array(poses.x.length), jumps: [] });
  }

  /** The fast pass, almost free of data-dependent branches. */
  private isLegal(from: Poses, { actions }: JointMove): boolean {
    const { toX, toY, arrivals } = this;
    const { width, height, blocked } = this.grid;
    const { x: fromX, y: fromY } = from;
    let actionsUsed = 0;
    for (let agent = 0; agent < toX.length; agent++) {
      const x = toX[agent];
      const y = toY[agent];
      if (x < 0 || x >= width || y < 0 || y >= height || blocked[y * width + x] !== 0) return false;
      arrivals[y * width + x] = agent;
      actionsUsed |= 1 << actions[agent];
    }
    if ((actionsUsed & ~allowedActions(from)) !== 0) return false;

    for (let agent = 0; agent < toX.length; agent++) {
      const x = toX[agent];
      const y = toY[agent];
      if (arrivals[y * width + x] !== agent) return false;
      const left = fromY[agent] * width + fromX[agent];
      if (left < 0 || left >= arrivals.length) return false;
      const other = arrivals[left];
      const mismatch =
        (fromX[other] ^ x) | (fromY[other] ^ y) | (toX[other] ^ fromX[agent]) | (toY[other] ^ fromY[agent]);
      if ((mismatch | +(other === agent)) === 0) return false;
    }
    return true;
  }

  private listViolations(step: number, from: Poses, move: JointMove): Violation[] {
    const { grid, toX, toY } = this;
    const violations: Violation[] = [];
    const report = (kind: ViolationKind, agents: number[], message: string): void => {
      violations.push({ kind, step, agents, cell: [toX[agents[0]], toY[agents[0]]], message });
    };
    const firstArrival = new Map<number, number>();
    const firstCrossing = new Map<string, number>();
    for (let agent = 0; agent < toX.length; agent++) {
      const source = `(${from.x[agent]},${from.y[agent]})`;
      const target = `(${toX[agent]},${toY[agent]})`;
      const cell = cellAt(grid, toX[agent], toY[agent]);
      if (cell === NO_CELL) {
        report('off-map', [agent], `agent ${agent} is off the map at ${target}`);
        continue;
      }
      if (((allowedActions(from) >> move.actions[agent]) & 1) === 0) {
        const how = move.actions[agent] === Action.jump ? 'jumps' : 'uses an action of the other model to get';
        report('jump', [agent], `agent ${agent} ${how} from ${source} to ${target}`);
      }
      if (grid.blocked[cell] !== 0) report('obstacle', [agent], `agent ${agent} is on the obstacle at ${target}`);

      const earlier = firstArrival.get(cell) ?? NOBODY;
      if (earlier === NOBODY) firstArrival.set(cell, agent);
      else report('vertex', [earlier, agent], `agents ${earlier} and ${agent} are both at ${target}`);

      if (source === target) continue;
      const oncoming = firstCrossing.get(target + source) ?? NOBODY;
      if (oncoming !== NOBODY) {
        report('swap', [oncoming, agent], `agents ${oncoming} and ${agent} swap ${target} and ${source}`);
      }
      if (!firstCrossing.has(source + target)) firstCrossing.set(source + target, agent);
    }
    return violations;
  }
}

function allowedActions(poses: Poses): number {
  return poses.headings === null ? FOUR_WAY_ACTIONS : TURNING_ACTIONS;
}
