import type { Fleet } from '../core/fleet.js';
import { type Graph, manhattan } from '../core/graph.js';
import type { Budget } from '../core/planner.js';
import type { Searches } from '../search/searches.js';
import type { Traffic } from './traffic.js';

/** What PIBT is steered by. */
export interface Guidance {
  readonly traffic: Traffic;
  /** FindGuidePaths and RefineGuidePaths of Algorithm 4, for the fleet as last observed. */
  update(budget: Budget): void;
  /** Writes PIBT's scores for agents standing on `nodes`. */
  score(nodes: Int32Array, scores: Int32Array): void;
}

export interface GuidanceParts {
  readonly graph: Graph;
  readonly fleet: Fleet;
  readonly traffic: Traffic;
  readonly searches: Searches;
  readonly pool: { readonly work: number };
}

/** Below this many nodes a search is over before another thread could have been told of it. */
const PARALLEL_NODES = 8192;
const DEFAULT_REFINEMENTS = 50;

/**
 * How many agents search against the same costs, and so can search at once. It depends on the instance alone, never
 * on the threads. A batch is a small share of the team, and on small maps it is one agent, as in the paper.
 */
export function batchSize(graph: Graph, agents: number): number {
  return graph.size < PARALLEL_NODES ? 1 : Math.min(32, Math.ceil(agents / 256));
}

/** Guide updates in a step: as asked, or all that fit in the time limit, or the default. */
export function refinementLimit(refine: number | null, budget: Budget, candidates: number): number {
  // A pass changes the costs for the next one, but after a few the guides have settled.
  return refine ?? (budget.timed ? candidates * 16 : Math.min(DEFAULT_REFINEMENTS, candidates));
}

/** Scores for an agent without a table: the Manhattan distance to its goal, or a wish to stay if it has none. */
export function writePlainScores(graph: Graph, fleet: Fleet, agent: number, node: number, scores: Int32Array): void {
  const goal = fleet.goals[agent];
  for (let direction = 0; direction < 4; direction++) {
    const next = graph.neighbours[node * 4 + direction];
    const isPlain = goal >= 0 && next < graph.size;
    scores[agent * 4 + direction] = isPlain ? manhattan(graph, next, goal) - manhattan(graph, node, goal) : 1;
  }
}
