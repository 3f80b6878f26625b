import { permutation, randomStream } from '../../domain/random.js';
import { NO_GOAL } from '../fleet.js';
import type { Budget } from '../planner.js';
import { Job } from '../threads/jobs.js';
import { type Guidance, refinementLimit } from './guidance.js';
import { Heuristics, NO_SLOT } from './heuristics.js';
import type { Traffic } from './traffic.js';
import type { Workspace } from './workspace.js';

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
}

/** Algorithm 4. One backward search gives an agent both its OCPG and its traffic heuristic. */
export class PtfoGuidance implements Guidance {
  readonly traffic: Traffic;
  readonly heuristics: Heuristics;
  /** S, in the random order in which refinement visits it. */
  private readonly sample: Int32Array;
  private readonly inSample: Uint8Array;
  private refineCursor = 0;
  /** Agents that await guidance, oldest first. Only a time limit leaves any over. */
  private readonly unguided = new Set<number>();
  private readonly batch = new Map<number, number>();

  constructor(
    private readonly workspace: Workspace,
    private readonly options: PtfoOptions,
  ) {
    const { context, graph, fleet, tables, pool, batchSize } = workspace;
    this.traffic = workspace.traffic;
    this.heuristics = new Heuristics(graph, fleet, tables, pool, options.shared, batchSize);
    const everyone = permutation(fleet.size, randomStream(context.seed, 'sample'));
    this.sample = everyone.slice(0, Math.ceil(fleet.size * options.sample));
    this.inSample = new Uint8Array(fleet.size);
    for (const agent of this.sample) this.inSample[agent] = 1;
  }

  update(budget: Budget): void {
    this.findGuidePaths(budget);
    if (this.options.refine) {
      this.refineGuidePaths(budget, refinementLimit(this.workspace.context.refine, budget, this.sample.length));
    }
  }

  score(nodes: Int32Array, scores: Int32Array): void {
    this.traffic.refreshCosts();
    this.heuristics.score(nodes, scores);
  }

  close(): Promise<void> {
    return this.workspace.pool.close();
  }

  /** Lines 1 to 5. */
  findGuidePaths(budget: Budget): void {
    const { fleet, batchSize } = this.workspace;
    const { heuristics, unguided, inSample } = this;
    // S goes first, so that the others' heuristics see its flow.
    for (const agent of fleet.renewed.toSorted((a, b) => inSample[b] - inSample[a])) {
      heuristics.release(agent);
      this.traffic.replace(agent, null);
      if (fleet.goals[agent] === NO_GOAL) unguided.delete(agent);
      else unguided.add(agent);
    }
    for (const agent of unguided) {
      if (this.batch.size === 0 && !budget.allows()) break;
      unguided.delete(agent);
      // Without flow, costs never change, and a table in use is as good as a new one.
      if (heuristics.acquire(agent) && this.sample.length === 0) continue;
      this.addToBatch(agent, heuristics.slots[agent]);
      if (this.batch.size === batchSize) this.runBatch();
    }
    this.runBatch();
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
      if (batch.size === this.workspace.batchSize || this.refineCursor === 0) this.runBatch();
    }
    this.runBatch();
  }

  private addToBatch(agent: number, slot: number): void {
    if (this.batch.has(slot)) this.runBatch();
    this.batch.set(slot, agent);
  }

  /** ResetTrafficHeuristic and UpdateOCPG for the batch. */
  private runBatch(): void {
    const { batch, traffic } = this;
    if (batch.size === 0) return;
    const { fleet, pool, builder } = this.workspace;
    traffic.refreshCosts();
    for (const [slot, agent] of batch) pool.add(Job.startSearch, slot, fleet.goals[agent], fleet.nodes[agent]);
    pool.finish();
    for (const [slot, agent] of batch) {
      if (this.inSample[agent] === 0) continue;
      const node = fleet.nodes[agent];
      traffic.replace(agent, this.options.singlePath ? builder.onePath(slot, node) : builder.allPaths(slot, node));
    }
    batch.clear();
  }
}
