import type { Random } from '../../domain/random.js';
import type { Graph } from './graph.js';

/** Scores are kept at `agent * 4 + direction`: the heuristic there minus the heuristic where the agent stands. */
export const MAX_SCORE = 2 ** 22 - 1;

const NOBODY = -1;
export const UNDECIDED = -1;
const WAIT = 4;
const TRIED = 0x7fff_ffff;

/** What a step must respect besides walls and other agents. */
export interface Limits {
  /** Moves that are decided already, or `UNDECIDED`. None may lead to the node of an agent that is not. */
  readonly fixed?: Int32Array;
  /** Empty nodes that nobody else may enter. */
  readonly closed?: readonly number[];
  /** For each agent, a bit for each direction that it may take. */
  readonly exits?: Uint8Array;
}

/** Algorithm 1, lines 5 to 18: Priority Inheritance with Backtracking. */
export class Pibt {
  /** π[t + 1]: each agent's next node. */
  readonly next: Int32Array;
  /** The agent on each node now. */
  private readonly occupants: Int32Array;
  /** 1 where a node is taken for the next step. The wall node always is. */
  private readonly taken: Uint8Array;
  /** Five for each agent: score, random tie-break and choice in one integer, so that the least is the best. */
  private readonly candidates: Int32Array;
  /** The chain of inheritance. It can be as long as the team, too long for recursion. */
  private readonly chain: Int32Array;

  constructor(
    private readonly graph: Graph,
    agents: number,
    private readonly random: Random,
  ) {
    this.next = new Int32Array(agents);
    this.occupants = new Int32Array(graph.size + 1).fill(NOBODY);
    this.taken = new Uint8Array(graph.size + 1);
    this.taken[graph.size] = 1;
    this.candidates = new Int32Array(agents * 5);
    this.chain = new Int32Array(agents);
  }

  /** A conflict-free move from `nodes`, valid until the next call. `order` has the highest priority first. */
  step(nodes: Int32Array, order: Int32Array, scores: Int32Array, limits: Limits = {}): Int32Array {
    const { next, occupants, taken } = this;
    next.fill(UNDECIDED);
    for (let agent = 0; agent < next.length; agent++) occupants[nodes[agent]] = agent;
    this.rankCandidates(scores);
    this.impose(limits);
    for (let rank = 0; rank < order.length; rank++) {
      if (next[order[rank]] === UNDECIDED) this.decide(order[rank], nodes);
    }
    for (let agent = 0; agent < next.length; agent++) {
      occupants[nodes[agent]] = NOBODY;
      taken[next[agent]] = 0;
    }
    for (const node of limits.closed ?? []) taken[node] = 0;
    return next;
  }

  private impose({ fixed, closed = [], exits }: Limits): void {
    const { next, taken, candidates } = this;
    for (const node of closed) taken[node] = 1;
    for (let agent = 0; fixed !== undefined && agent < fixed.length; agent++) {
      next[agent] = fixed[agent];
      if (fixed[agent] !== UNDECIDED) taken[fixed[agent]] = 1;
    }
    for (let agent = 0; exits !== undefined && agent < exits.length; agent++) {
      for (let side = 0; side < 4; side++) if (((exits[agent] >> side) & 1) === 0) candidates[agent * 5 + side] = TRIED;
    }
  }

  /** Line 9. One draw gives each of the five candidates six bits to break ties with. */
  private rankCandidates(scores: Int32Array): void {
    const { candidates, random } = this;
    for (let agent = 0; agent < this.next.length; agent++) {
      const bits = (random() * 0x4000_0000) | 0;
      const at = agent * 5;
      candidates[at] = (scores[agent * 4] << 9) | ((bits & 63) << 3);
      candidates[at + 1] = (scores[agent * 4 + 1] << 9) | (((bits >> 6) & 63) << 3) | 1;
      candidates[at + 2] = (scores[agent * 4 + 2] << 9) | (((bits >> 12) & 63) << 3) | 2;
      candidates[at + 3] = (scores[agent * 4 + 3] << 9) | (((bits >> 18) & 63) << 3) | 3;
      candidates[at + WAIT] = ((bits >> 24) << 3) | WAIT;
    }
  }

  /** PIBT(root, ⊥). A `valid` anywhere in the chain is valid for all of it; an `invalid` resumes the parent. */
  private decide(root: number, nodes: Int32Array): void {
    const { next, occupants, taken, candidates, chain } = this;
    const { neighbours } = this.graph;
    let depth = 0;
    chain[0] = root;
    while (depth >= 0) {
      const agent = chain[depth];
      const here = nodes[agent];
      const at = agent * 5;
      const best = least(
        least(least(candidates[at], candidates[at + 1]), least(candidates[at + 2], candidates[at + 3])),
        candidates[at + WAIT],
      );
      if (best === TRIED) {
        // Lines 17 and 18. The parent had reserved this node, so it is already marked as taken.
        next[agent] = here;
        depth--;
        continue;
      }
      const choice = best & 7;
      candidates[at + choice] = TRIED;
      const target = choice === WAIT ? here : neighbours[here * 4 + choice];
      if (taken[target] !== 0) continue; // line 11
      if (depth > 0 && target === nodes[chain[depth - 1]]) continue; // line 12
      next[agent] = target;
      taken[target] = 1;
      const occupant = occupants[target];
      if (occupant === NOBODY || next[occupant] !== UNDECIDED) return; // line 16
      chain[++depth] = occupant; // line 15
    }
  }
}

/** `Math.min` without a branch, which would be mispredicted half of the time. */
function least(a: number, b: number): number {
  return b ^ ((a ^ b) & -+(a < b));
}
