import { NO_GOAL } from '../core/fleet.js';
import type { Budget, PlannerContext } from '../core/planner.js';
import { batchSize, type Guidance, type GuidanceParts, refinementLimit, writePlainScores } from './guidance.js';
import { PathHeuristics } from './path-heuristics.js';
import type { Traffic } from './traffic.js';

/** Traffic Flow Optimisation (paper §3.2): one cheapest path for each agent under Eq. (1), followed closely. */
export class TfoGuidance implements Guidance {
  readonly traffic: Traffic;
  private readonly heuristics: PathHeuristics;
  /** Agents that await a path, oldest first. Only a time limit leaves any over. */
  private readonly unguided = new Set<number>();
  /** Agents that have a path, oldest plan first. */
  private readonly guided = new Set<number>();

  constructor(
    private readonly context: PlannerContext,
    private readonly parts: GuidanceParts,
    private readonly refines: boolean,
  ) {
    this.traffic = parts.traffic;
    this.heuristics = new PathHeuristics(parts.graph, parts.fleet.size, refines);
  }

  update(budget: Budget): void {
    const { fleet } = this.parts;
    for (const agent of fleet.renewed) {
      this.heuristics.drop(agent);
      this.traffic.replace(agent, null);
      this.guided.delete(agent);
      if (fleet.goals[agent] === NO_GOAL) this.unguided.delete(agent);
      else this.unguided.add(agent);
    }
    this.planPaths([...this.unguided], budget);
    if (!this.refines) return;

    let left = refinementLimit(this.context.refine, budget, this.guided.size);
    while (left > 0 && this.guided.size > 0 && budget.allows()) {
      const neediest = this.byNeed().slice(0, left);
      this.planPaths(neediest, budget);
      left -= neediest.length;
    }
  }

  score(nodes: Int32Array, scores: Int32Array): void {
    const { graph, fleet } = this.parts;
    for (let agent = 0; agent < fleet.size; agent++) {
      if (this.heuristics.has(agent)) this.heuristics.score(agent, nodes[agent], scores);
      else writePlainScores(graph, fleet, agent, nodes[agent], scores);
    }
  }

  /** The agents furthest from their path first, then those with the oldest plan. */
  private byNeed(): number[] {
    const { nodes } = this.parts.fleet;
    const byOffset: number[][] = [];
    for (const agent of this.guided) {
      const offset = this.heuristics.offsetOf(agent, nodes[agent]);
      byOffset[offset] ??= [];
      byOffset[offset].push(agent);
    }
    return byOffset.reverse().flat();
  }

  private planPaths(agents: readonly number[], budget: Budget): void {
    const { graph, fleet, searches } = this.parts;
    const size = batchSize(graph, fleet.size);
    for (let first = 0; first < agents.length && budget.allows(); first += size) {
      const batch = agents.slice(first, first + size);
      for (const agent of batch) this.traffic.replace(agent, null);
      this.traffic.refreshCosts();
      for (const [slot, agent] of batch.entries()) searches.start(slot, agent);
      searches.finish((slot) => {
        const agent = batch[slot];
        const path = searches.ocpg(slot, agent, true);
        this.traffic.replace(agent, path);
        this.heuristics.follow(agent, searches.nodes.subarray(0, path.exits.length));
        this.unguided.delete(agent);
        this.guided.delete(agent);
        this.guided.add(agent);
      });
    }
  }
}
