import type { Graph } from './graph.js';
import { UNDECIDED } from './pibt.js';

const NOBODY = -1;

export function turnsBetween(heading: number, other: number): number {
  return (0b01_10_01_00 >> (((other - heading) & 3) * 2)) & 3;
}

/** The side of `from` on which the adjacent node `to` lies. */
export function sideOf({ neighbours }: Graph, from: number, to: number): number {
  let side = 0;
  while (side < 3 && neighbours[from * 4 + side] !== to) side++;
  return side;
}

/**
 * The plain way to carry out four-way moves with turns. An agent keeps the node that PIBT gave it until it is there: it
 * turns to face it, and then waits for whoever is ahead to leave.
 */
export class Turning {
  /** The node that each agent is bound to move to, or `UNDECIDED`: PIBT's `fixed` moves for the next step. */
  readonly bound: Int32Array;
  readonly next: Int32Array;
  readonly headings: Uint8Array;
  /** Who wants to move to each node in this step. */
  private readonly followers: Int32Array;

  constructor(
    private readonly graph: Graph,
    agents: number,
  ) {
    this.bound = new Int32Array(agents).fill(UNDECIDED);
    this.next = new Int32Array(agents);
    this.headings = new Uint8Array(agents);
    this.followers = new Int32Array(graph.size).fill(NOBODY);
  }

  /** Forgets every move that is under way, unless the agents are where they were sent. */
  resume(nodes: Int32Array): Int32Array {
    return nodes.every((node, agent) => node === this.next[agent]) ? this.bound : this.bound.fill(UNDECIDED);
  }

  /** Sets `next` and `headings` to one step towards `targets`. */
  step(nodes: Int32Array, headings: Uint8Array, targets: Int32Array): void {
    const { bound, next, followers } = this;
    this.headings.set(headings);
    next.set(targets);
    for (let agent = 0; agent < nodes.length; agent++) followers[targets[agent]] = agent;
    for (let agent = 0; agent < nodes.length; agent++) {
      if (targets[agent] === nodes[agent]) continue;
      const turn = (sideOf(this.graph, nodes[agent], targets[agent]) - headings[agent]) & 3;
      if (turn === 0) continue;
      this.headings[agent] = (headings[agent] + (turn === 3 ? 3 : 1)) & 3;
      for (let held = agent; held !== NOBODY && next[held] !== nodes[held]; held = followers[nodes[held]]) {
        next[held] = nodes[held];
      }
    }
    for (let agent = 0; agent < nodes.length; agent++) {
      followers[targets[agent]] = NOBODY;
      bound[agent] = next[agent] === targets[agent] ? UNDECIDED : targets[agent];
    }
  }
}
