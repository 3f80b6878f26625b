import { Action, type Poses } from '../../domain/actions.js';
import type { Column } from '../../domain/columns.js';
import { cellAt, type Grid, NO_CELL, opposite } from '../../domain/grid.js';
import { highest } from '../../domain/ranking.js';
import type { State } from '../../events/state.js';
import type { StepScene } from './walk.js';

/** Steps in which an agent with a task stayed on or next to one cell, so that shuffling to and fro counts too. */
export interface Standstill {
  readonly agent: number;
  readonly cell: readonly [number, number];
  readonly firstStep: number;
  readonly lastStep: number;
}

/** An agent that never stops is next to a cell that it has left for one step. */
const SHORTEST_STANDSTILL = 3;

/** A 1 in each byte of a word. */
const LANES = 0x0101_0101;
/** By `action * 16 + the action before`: 1 if the agent may end up within a cell of where it was two steps ago. */
const MAY_LINGER = new Uint8Array(256).map((_, pair) => {
  const [action, before] = [pair >> 4, pair & 15];
  const isFourWay = action >= Action.east && action <= Action.north;
  return +(isFourWay ? before === Action.east + opposite(action - Action.east) : action !== Action.forward);
});

/**
 * Each agent's longest standstill, and the waits on each cell. An agent stays near an anchor until it is two cells from
 * it, and that cell is its next anchor. While it roams without a stop or a step back, it takes a new one every second
 * step, so it need not be followed.
 */
export class Standstills {
  readonly waits: Float64Array;
  private readonly anchorX: Int32Array;
  private readonly anchorY: Int32Array;
  private readonly anchoredAt: Int32Array;
  private readonly bestLengths: Int32Array;
  /** For each agent: x, y and last step. */
  private readonly best: Int32Array;
  private readonly arrivedAt: Int32Array;
  private readonly isFollowed: Uint8Array;
  private readonly followed: Int32Array;
  private followedCount: number;
  /** The poses two steps before the one at hand. */
  private earlier: Poses;
  /** The actions of the step at hand and of the one before, a byte each. */
  private words: Int32Array;
  private lastWords: Int32Array;

  constructor(
    private readonly grid: Grid,
    initial: State,
  ) {
    const agents = initial.x.length;
    this.waits = new Float64Array(grid.blocked.length);
    this.anchorX = new Int32Array(initial.x);
    this.anchorY = new Int32Array(initial.y);
    this.anchoredAt = new Int32Array(agents).fill(initial.step);
    this.bestLengths = new Int32Array(agents);
    this.best = new Int32Array(agents * 3);
    this.arrivedAt = new Int32Array(agents);
    this.isFollowed = new Uint8Array(agents).fill(1);
    this.followed = new Int32Array(agents).map((_, agent) => agent);
    this.followedCount = agents;
    this.earlier = initial;
    this.words = new Int32Array(Math.ceil(agents / 4));
    this.lastWords = new Int32Array(this.words.length);
  }

  observe({ before, events, move, after }: StepScene): void {
    const actions = move.type === 'moves' ? move.actions : new Uint8Array(after.x.length);
    for (let i = 0; i < events.length; i++) {
      const event = events[i];
      if (event.type === 'task-finished' || event.type === 'errand-finished') this.arrivedAt[event.agent] = after.step;
      else if (event.type !== 'task-dropped') continue;
      this.startFollowing(event.agent, before);
    }
    this.findLingerers(actions, before);
    const { followed } = this;
    let kept = 0;
    for (let i = 0; i < this.followedCount; i++) {
      if (this.follow(followed[i], actions[followed[i]], after)) followed[kept++] = followed[i];
    }
    this.followedCount = kept;
    this.earlier = before;
  }

  longest(count: number): Standstill[] {
    return highest(this.bestLengths, count, SHORTEST_STANDSTILL).map((agent) => {
      const [x, y, lastStep] = this.best.subarray(agent * 3);
      return { agent, cell: [x, y], firstStep: lastStep - this.bestLengths[agent] + 1, lastStep };
    });
  }

  /** Most words of four actions have nothing but four-way moves that undo no other, and are passed over whole. */
  private findLingerers(actions: Column, before: State): void {
    [this.words, this.lastWords] = [this.lastWords, this.words];
    const { words, lastWords } = this;
    const [bytes, lastBytes] = [new Uint8Array(words.buffer), new Uint8Array(lastWords.buffer)];
    bytes.set(actions);
    for (let word = 0; word < words.length; word++) {
      const directions = (words[word] - LANES) | 0;
      const lastDirections = (lastWords[word] - LANES) | 0;
      const changes = directions ^ lastDirections;
      if ((((directions | lastDirections) & ~(3 * LANES)) | ((changes >> 1) & ~changes & LANES)) === 0) continue;
      for (let agent = word * 4; agent < Math.min(actions.length, word * 4 + 4); agent++) {
        if (MAY_LINGER[(bytes[agent] << 4) | lastBytes[agent]] !== 0) this.startFollowing(agent, before);
      }
    }
  }

  private startFollowing(agent: number, before: State): void {
    if (this.isFollowed[agent] !== 0) return;
    this.isFollowed[agent] = 1;
    this.followed[this.followedCount++] = agent;
    const stepsSinceAnchor = (before.step - this.anchoredAt[agent]) & 1;
    this.anchor(agent, stepsSinceAnchor === 0 ? before : this.earlier, before.step - stepsSinceAnchor);
  }

  /** False once the agent roams again. */
  private follow(agent: number, action: number, state: State): boolean {
    const { anchorX, anchorY, bestLengths, best } = this;
    const { x, y, step } = state;
    const hasGoal = state.goals[agent] !== NO_CELL;
    const hasArrived = this.arrivedAt[agent] === step;
    const cell = action === Action.wait && (hasGoal || hasArrived) ? cellAt(this.grid, x[agent], y[agent]) : NO_CELL;
    if (cell !== NO_CELL) this.waits[cell]++;
    if (!hasGoal || hasArrived || Math.abs(x[agent] - anchorX[agent]) + Math.abs(y[agent] - anchorY[agent]) > 1) {
      this.anchor(agent, state, step);
      this.isFollowed[agent] = +!hasGoal;
      return !hasGoal;
    }
    if (step - this.anchoredAt[agent] > bestLengths[agent]) {
      bestLengths[agent] = step - this.anchoredAt[agent];
      best[agent * 3] = anchorX[agent];
      best[agent * 3 + 1] = anchorY[agent];
      best[agent * 3 + 2] = step;
    }
    return true;
  }

  private anchor(agent: number, { x, y }: Poses, step: number): void {
    this.anchorX[agent] = x[agent];
    this.anchorY[agent] = y[agent];
    this.anchoredAt[agent] = step;
  }
}
