import { permutation, randomStream } from '../../domain/random.js';
import { NO_GOAL } from '../core/fleet.js';
import type { Budget, PlannerContext } from '../core/planner.js';
import { batchSize, type Guidance, type GuidanceParts, refinementLimit, writePlainScores } from './guidance.js';
import { Heuristics, NO_SLOT } from './heuristics.js';
import type { Traffic } from './traffic.js';

/** The switches of paper §4.4. */
export interface PtfoOptions {
  /** Agents with one goal share one heuristic. */
  readonly shared: boolean;
  readonly refine: boolean;
  /** Refining an OCPG resets its agent's heuristic too. */
  readonly init: boolean;
  /** The share of agents in S, whose flow is counted. With none, the heuristic is the true distance. */
  readonly sample: number;
  /** Counts one cheapest path in place of the whole OCPG. */
  readonly singlePath: boolean;
  /** The nodes that a step may search for agents that await guidance. The rest wait for the next. */
  readonly workPerStep?: number;
  /** What each cell of an OCPG counts for in that, as nodes searched. */
  readonly workPerOcpgCell?: number;
  /** How many agents may be guided before the costs are brought up to date. */
  readonly costLag?: number;
}

/** Whether an agent may set out along these nodes. If not, it is left without guidance until `guide` is called. */
export type Gate = (agent: number, route: Int32Array) => boolean;

/** Algorithm 4. One backward search gives an agent both its OCPG and its traffic heuristic. */
export class PtfoGuidance implements Guidance {
  readonly traffic: Traffic;
  readonly heuristics: Heuristics;
  /** S, in the random order in which refinement visits it. */
  private readonly sample: Int32Array;
  private readonly inSample: Uint8Array;
  private refineCursor = 0;
  /** Agents that await guidance, oldest first. Only a limit on time or work leaves any over. */
  private readonly unguided = new Set<number>();
  private readonly batch = new Map<number, number>();
  private readonly batchSize: number;
  private ocpgCells = 0;
  private guidedSinceCosts = Number.POSITIVE_INFINITY;

  constructor(
    private readonly context: PlannerContext,
    private readonly parts: GuidanceParts,
    private readonly options: PtfoOptions,
  ) {
    const { graph, fleet } = parts;
    this.traffic = parts.traffic;
    this.batchSize = batchSize(graph, fleet.size);
    this.heuristics = new Heuristics(parts, options.shared, this.batchSize);
    const everyone = permutation(fleet.size, randomStream(context.seed, 'sample'));
    this.sample = everyone.slice(0, Math.ceil(fleet.size * options.sample));
    this.inSample = new Uint8Array(fleet.size);
    for (const agent of this.sample) this.inSample[agent] = 1;
  }

  update(budget: Budget): void {
    this.findGuidePaths(budget);
    if (this.options.refine) {
      this.refineGuidePaths(budget, refinementLimit(this.context.refine, budget, this.sample.length));
    }
  }

  score(nodes: Int32Array, scores: Int32Array): void {
    this.refreshCosts();
    this.heuristics.score(nodes, scores);
  }

  /** For a caller that reads the tables by itself. */
  scoreUnguided(nodes: Int32Array, scores: Int32Array): void {
    const { graph, fleet } = this.parts;
    const { slots } = this.heuristics;
    this.refreshCosts();
    for (let agent = 0; agent < slots.length; agent++) {
      if (slots[agent] === NO_SLOT) writePlainScores(graph, fleet, agent, nodes[agent], scores);
    }
  }

  /** Has an agent that is under way guided again, like one with a new goal. It keeps its table until then. */
  renew(agent: number): void {
    if (this.heuristics.slots[agent] !== NO_SLOT) this.unguided.add(agent);
  }

  /** Lines 1 to 5. */
  findGuidePaths(budget: Budget, gate?: Gate): void {
    const { fleet } = this.parts;
    const { heuristics, unguided, inSample } = this;
    const workLimit = this.work + (this.options.workPerStep ?? Number.POSITIVE_INFINITY);
    // S goes first, so that the others' heuristics see its flow.
    for (const agent of fleet.renewed.toSorted((a, b) => inSample[b] - inSample[a])) {
      this.release(agent);
      if (fleet.goals[agent] === NO_GOAL) unguided.delete(agent);
      else unguided.add(agent);
    }
    for (const agent of unguided) {
      if (this.batch.size === 0 && (this.work >= workLimit || !budget.allows())) break;
      this.drop(agent);
      // Without flow, costs never change, and a table in use is as good as a new one.
      if (heuristics.acquire(agent) && this.sample.length === 0) continue;
      this.addToBatch(agent, heuristics.slots[agent]);
      if (this.batch.size === this.batchSize) this.runBatch(gate);
    }
    this.runBatch(gate);
  }

  /** Guides an agent that has a goal and no guidance, at once. */
  guide(agent: number): void {
    this.heuristics.acquire(agent);
    this.addToBatch(agent, this.heuristics.slots[agent]);
    this.runBatch();
  }

  /** Leaves an agent without a table or flow. */
  drop(agent: number): void {
    this.unguided.delete(agent);
    this.release(agent);
  }

  /** Lines 6 to 11, for up to `count` agents. */
  refineGuidePaths(budget: Budget, count: number): void {
    const { sample, batch, heuristics } = this;
    for (let done = 0; done < count && sample.length > 0; done++) {
      if (batch.size === 0 && !budget.allows()) break;
      const agent = sample[this.refineCursor];
      this.refineCursor = (this.refineCursor + 1) % sample.length;
      if (heuristics.slots[agent] !== NO_SLOT) {
        this.traffic.replace(agent, null);
        this.addToBatch(agent, this.options.init ? heuristics.slots[agent] : batch.size);
      }
      if (batch.size === this.batchSize || this.refineCursor === 0) this.runBatch();
    }
    this.runBatch();
  }

  private get work(): number {
    const { pool, searches } = this.parts;
    return pool.work + (searches.ownWork ?? 0) + this.ocpgCells * (this.options.workPerOcpgCell ?? 0);
  }

  private release(agent: number): void {
    this.heuristics.release(agent);
    this.traffic.replace(agent, null);
  }

  private refreshCosts(): void {
    if (this.guidedSinceCosts < (this.options.costLag ?? 0)) return;
    this.guidedSinceCosts = 0;
    this.traffic.refreshCosts();
  }

  private addToBatch(agent: number, slot: number): void {
    if (this.batch.has(slot)) this.runBatch();
    this.batch.set(slot, agent);
  }

  /** ResetTrafficHeuristic and UpdateOCPG for the batch. */
  private runBatch(gate?: Gate): void {
    const { batch, traffic } = this;
    if (batch.size === 0) return;
    const { searches } = this.parts;
    this.refreshCosts();
    const jobs = [...batch];
    for (const [slot, agent] of jobs) searches.start(slot, agent);
    searches.finish((index) => {
      const [slot, agent] = jobs[index];
      if (this.inSample[agent] === 0) return;
      const ocpg = searches.ocpg(slot, agent, this.options.singlePath);
      this.ocpgCells += ocpg.exits.length;
      if (gate?.(agent, searches.nodes.subarray(0, ocpg.exits.length)) === false) this.drop(agent);
      else traffic.replace(agent, ocpg);
    });
    this.guidedSinceCosts += jobs.length;
    batch.clear();
  }
}
