import { type Fleet, NO_GOAL } from '../core/fleet.js';
import { type Graph, manhattan } from '../core/graph.js';
import type { StepView } from '../core/planner.js';
import type { RouteFinder } from '../search/route-finder.js';
import type { Floor } from './floor.js';
import type { Watch } from './watch.js';

/** An agent's weight in a repair, unless it is idle or has precedence. */
export const USUAL_WEIGHT = 16;
const IDLE_WEIGHT = USUAL_WEIGHT / 2;
/** An errand is overdue after this many mean errands. Each further one adds `AGING` times the usual weight. */
const OVERDUE_ERRANDS = 1.5;
const AGING = 1.5;
const MAX_FACTOR = 12;
/** What an agent at the end of its task counts for beyond one that is a typical trip or more from it. */
const NEARNESS = 0.5;
/** For chains: the weight of the first in rank, and the distance that an agent's rank loses once it is stuck. */
const FIRST_WEIGHT = USUAL_WEIGHT * 3;
const YIELDING = { afterSteps: 12, perStep: 2, most: 1000 };

interface PrecedenceParts {
  readonly graph: Graph;
  readonly fleet: Fleet;
  readonly floor: Floor;
  readonly routes: RouteFinder | null;
  readonly tripLength: number;
  readonly inChains: boolean;
}

/** Who goes first: the oldest errand, or where agents may starve, whoever has least of its task left. */
export class Precedence {
  /** Lower bounds on the distances through each agent's errands. Kept only where agents may starve. */
  private readonly distancesLeft: Int32Array | null;

  constructor(
    private readonly parts: PrecedenceParts,
    private readonly watch: Watch,
    allowsStarvation: boolean,
  ) {
    this.distancesLeft = allowsStarvation ? new Int32Array(parts.fleet.size) : null;
  }

  observe({ tasks }: StepView): void {
    const { distancesLeft, watch } = this;
    const { graph, fleet, inChains } = this.parts;
    const { nodes, goals } = fleet;
    for (let agent = 0; distancesLeft !== null && agent < nodes.length; agent++) {
      let distance = goals[agent] === NO_GOAL ? graph.size : this.leastSteps(nodes[agent], goals[agent]);
      const { errands = [], errandsDone = 0 } = tasks?.get(agent) ?? {};
      for (let errand = errandsDone + 1; errand < errands.length; errand++) {
        distance += this.leastSteps(graph.nodeOf[errands[errand - 1]], graph.nodeOf[errands[errand]]);
      }
      const overstayed = inChains ? Math.max(0, watch.step - watch.progressAt[agent] - YIELDING.afterSteps) : 0;
      distancesLeft[agent] = distance + Math.min(YIELDING.most, YIELDING.perStep * overstayed);
    }
  }

  /** The agents in order of precedence, given them oldest first. */
  rank(agents: Int32Array): Int32Array {
    const { distancesLeft } = this;
    if (distancesLeft === null) return agents;
    // Plain numbers sort several times faster than anything with a comparator.
    const keys = Float64Array.from(agents, (agent, place) => distancesLeft[agent] * agents.length + place).sort();
    return Int32Array.from(keys, (key) => agents[key % agents.length]);
  }

  writeWeights(weights: Int32Array, idle: Uint8Array): void {
    if (this.parts.inChains) this.weighByRank(weights, idle);
    else this.weighByClaim(weights, idle);
  }

  /** On a winding floor, the Manhattan distance says little of how far a task has to go. */
  private leastSteps(from: number, to: number): number {
    const { graph, routes } = this.parts;
    return routes?.leastSteps(from, to) ?? manhattan(graph, from, to);
  }

  private weighByClaim(weights: Int32Array, idle: Uint8Array): void {
    const { distancesLeft } = this;
    const { tripLength } = this.parts;
    const { step, setOutAt, meanErrandSteps } = this.watch;
    for (let agent = 0; agent < weights.length; agent++) {
      const claim =
        distancesLeft === null
          ? AGING * ((step - setOutAt[agent]) / meanErrandSteps - OVERDUE_ERRANDS)
          : NEARNESS * (1 - distancesLeft[agent] / tripLength);
      weights[agent] = idle[agent] === 1 ? IDLE_WEIGHT : USUAL_WEIGHT * Math.min(MAX_FACTOR, 1 + Math.max(0, claim));
    }
  }

  /** In a crowd only a few can get on at a time, so the last in rank count for next to nothing. */
  private weighByRank(weights: Int32Array, idle: Uint8Array): void {
    this.rank(Int32Array.from(weights.keys())).forEach((agent, rank) => {
      const behind = idle[agent] === 1 ? 0 : 1 - rank / weights.length;
      const isLeaving = this.isLeavingDeadEnd(agent, idle[agent] === 1);
      weights[agent] = isLeaving ? FIRST_WEIGHT * 2 : Math.max(1, FIRST_WEIGHT * (behind * behind));
    });
  }

  private isLeavingDeadEnd(agent: number, isIdle: boolean): boolean {
    const { graph, fleet, floor } = this.parts;
    const here = fleet.nodes[agent];
    if (floor.waysOut[here] < 0) return false;
    let node = isIdle ? NO_GOAL : fleet.goals[agent];
    while (node !== NO_GOAL && node !== here && floor.waysOut[node] >= 0) {
      node = graph.neighbours[node * 4 + floor.waysOut[node]];
    }
    return node !== here;
  }
}
