import { Action, applyMove, type JointMove, type Poses } from './actions.js';
import { cellAt, DIRECTION_NAMES, type Grid, NO_CELL, opposite } from './grid.js';
import type { Violation, ViolationKind } from './violations.js';

const NOBODY = -1;

/** Bit `action` is set for each action that the model allows. */
const FOUR_WAY_ACTIONS = 0b0001_1111;
const TURNING_ACTIONS = 0b1110_0001;

/** In `arrivals`: how the agent got there, as a direction or this. */
const STAYED = 7;
const MARKS_PER_CHECK = 8;
const OBSTACLE = 0xffff;

/** The conflict rules. It shares no code with the planners, so that one mistake cannot fool both. */
export class MoveChecker {
  /** On each cell that an agent ends on, `firstMark` plus how it got there. Lower marks are from earlier checks. */
  private readonly arrivals: Uint16Array;
  private firstMark = OBSTACLE;

  constructor(private readonly grid: Grid) {
    this.arrivals = new Uint16Array(grid.width * grid.height);
  }

  /** Every rule that the move breaks. Following another agent and rotating in a cycle are legal. */
  check(step: number, from: Poses, move: JointMove): Violation[] {
    return this.isPlainlyLegal(from, move) ? [] : this.listViolations(step, from, move);
  }

  /** Every rule that the agents break just by being where they are. */
  checkStanding(step: number, poses: Poses): Violation[] {
    return this.check(step, poses, standstill(poses));
  }

  /** The fast pass. In a legal four-way move, none of its branches depends on the data. */
  private isPlainlyLegal(from: Poses, { actions, jumps }: JointMove): boolean {
    const { arrivals } = this;
    const { width, height } = this.grid;
    const { x: fromX, y: fromY, headings } = from;
    const firstMark = this.nextMarks();
    let actionsUsed = 0;
    for (let agent = 0; agent < fromX.length; agent++) {
      const action = actions[agent];
      actionsUsed |= 1 << action;
      let way = (action - Action.east) & 7;
      if (headings !== null) way = action === Action.forward ? headings[agent] : STAYED;
      const dx = +(way === 0) - +(way === 2);
      const dy = +(way === 1) - +(way === 3);
      const x = fromX[agent] + dx;
      const y = fromY[agent] + dy;
      if (x < 0 || x >= width || y < 0 || y >= height) return false;
      const cell = y * width + x;
      if (arrivals[cell] >= firstMark) return false;
      arrivals[cell] = firstMark + way;
      // Of two agents that swap, the second finds that the first came the other way into the cell that it left.
      if (arrivals[cell - dy * width - dx] === firstMark + opposite(way)) return false;
    }
    return jumps.length === 0 && (actionsUsed & ~allowedActions(from)) === 0;
  }

  private nextMarks(): number {
    const { arrivals } = this;
    const { blocked } = this.grid;
    this.firstMark += MARKS_PER_CHECK;
    if (this.firstMark + MARKS_PER_CHECK > OBSTACLE) {
      for (let cell = 0; cell < arrivals.length; cell++) arrivals[cell] = blocked[cell] === 0 ? 0 : OBSTACLE;
      this.firstMark = 1;
    }
    return this.firstMark;
  }

  private listViolations(step: number, from: Poses, move: JointMove): Violation[] {
    const { grid } = this;
    const { x: toX, y: toY } = applyMove(from, move);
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
        const rule =
          from.headings && `; facing ${DIRECTION_NAMES[from.headings[agent]]}, it may go forward or turn a quarter`;
        report('jump', [agent], `agent ${agent} ${how} from ${source} to ${target}${rule ?? ''}`);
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

export function standstill({ x }: Poses): JointMove {
  return { actions: new Uint8Array(x.length), jumps: [] };
}

function allowedActions(poses: Poses): number {
  return poses.headings === null ? FOUR_WAY_ACTIONS : TURNING_ACTIONS;
}
