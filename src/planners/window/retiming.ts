import type { Column } from '../../domain/columns.js';
import { NOBODY, type Window } from './window.js';

export const HALF_TURN_STEPS = 2;
const [UNDECIDED, DECIDING, GOES, STAYS] = [0, 1, 2, 3];

/**
 * The window's plan after some agents were held up. Everyone keeps to their path, and each node sees its visitors in the
 * planned order, so a delay is passed on only to those who come after. What no longer fits in the window is cut off.
 */
export class Retiming {
  /** For each agent, how many steps of its path are cut off. */
  readonly lags: Int32Array;
  /** The time of the old plan that each agent has got to. */
  private readonly reached: Int32Array;
  private readonly verdicts: Uint8Array;
  private readonly paths: Int32Array;

  constructor(
    private readonly window: Window,
    private readonly hasTurns: boolean,
  ) {
    const { agents } = window.memory;
    this.lags = new Int32Array(agents);
    this.reached = new Int32Array(agents);
    this.verdicts = new Uint8Array(agents);
    this.paths = new Int32Array(window.paths.length);
  }

  /** `hasStepped` is 1 for each agent that is at time 1 of the plan, and 0 for one still at time 0. */
  compute(hasStepped: Uint8Array, held: Column): void {
    const { reached, verdicts, paths, lags } = this;
    const { depth, stride, paths: planned } = this.window;
    reached.set(hasStepped);
    for (let time = 0; time < depth; time++) {
      verdicts.fill(UNDECIDED);
      for (let agent = 0; time > 0 && agent < reached.length; agent++) this.decide(agent, time, held);
      for (let agent = 0; agent < reached.length; agent++) {
        if (verdicts[agent] === GOES) reached[agent]++;
        while (reached[agent] <= time && this.maySkipWait(agent, held[agent])) reached[agent]++;
        paths[agent * stride + time] = planned[agent * stride + reached[agent]];
      }
    }
    for (let agent = 0; agent < reached.length; agent++) lags[agent] = depth - reached[agent];
  }

  /** In place of `Window.advance`. */
  commit(): void {
    this.window.advanceTo(this.paths);
  }

  /** An agent goes on unless it is held or waits for one that stays. A ring of agents that wait for each other goes. */
  private decide(first: number, time: number, held: Column): void {
    const { verdicts } = this;
    const chain: number[] = [];
    let verdict = UNDECIDED;
    for (let agent = first; verdict === UNDECIDED; ) {
      if (verdicts[agent] !== UNDECIDED) {
        verdict = verdicts[agent] === STAYS ? STAYS : GOES;
        break;
      }
      verdicts[agent] = DECIDING;
      chain.push(agent);
      const [ahead, stepsBehind] = this.aheadOf(agent);
      if (held[agent] >= time || stepsBehind > 1) verdict = STAYS;
      else if (stepsBehind < 1) verdict = GOES;
      agent = ahead;
    }
    for (const agent of chain) verdicts[agent] = verdict;
  }

  /** The last agent to visit an agent's next node before it, and the steps that it needs to leave there. */
  private aheadOf(agent: number): [agent: number, steps: number] {
    const { window, reached } = this;
    const next = window.paths[agent * window.stride + reached[agent] + 1];
    for (let time = reached[agent]; time >= 0; time--) {
      const visitor = window.occupantOf(next, time);
      if (visitor === agent) break;
      if (visitor !== NOBODY) return [visitor, time + 1 - reached[visitor]];
    }
    return [NOBODY, 0];
  }

  /** With turns, a wait before a move may be a turn. So may the plan's last two, for a move that is yet to come. */
  private maySkipWait(agent: number, heldSteps: number): boolean {
    const { paths, stride, depth } = this.window;
    if (this.hasTurns && heldSteps < depth && this.reached[agent] + HALF_TURN_STEPS >= depth) return false;
    const from = agent * stride + this.reached[agent];
    const last = this.hasTurns ? agent * stride + depth : from + 1;
    for (let at = from + 1; at <= last; at++) if (paths[at] !== paths[from]) return false;
    return true;
  }
}
