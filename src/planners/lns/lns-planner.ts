import { sameColumn } from '../../domain/columns.js';
import { type Random, randomStream } from '../../domain/random.js';
import { buildGraph } from '../graph.js';
import { NO_SLOT } from '../guidance/heuristics.js';
import { PtfoGuidance } from '../guidance/ptfo.js';
import { Workspace } from '../guidance/workspace.js';
import { Pibt } from '../pibt.js';
import type { Budget, Planner, PlannerContext, Proposal, StepView } from '../planner.js';
import { Priorities } from '../priorities.js';
import { Job } from '../threads/jobs.js';
import { CongestionModel, type CostTerms, STEP_COST } from './congestion.js';
import { allocateDistricts, redrawDistricts } from './districts.js';
import { allocateRepairs, Repairer, type RepairMemory, UNPRICED } from './repairs.js';
import { Window } from './window.js';

export interface LnsParts extends CostTerms {
  readonly refreshes: boolean;
}

export const ALL_PARTS: LnsParts = { lanes: true, observedWaits: true, queues: true, refreshes: true };

const WINDOW_STEPS = 8;
/** Under a time limit: more rounds than this find next to nothing. */
const TIMED_EFFORT = 200;
/** How often an agent's guidance is recomputed in the course of a typical trip. */
const REFRESHES_PER_TRIP = 0.5;
/** Between these densities the default repairs fade out. A packed fleet moves only by the long chains that PIBT finds. */
const CROWDED = 0.7;
const PACKED = 0.9;

/**
 * `ptfo-lns`: PTFO's guidance under a conflict-free plan of several steps. Each step executes the plan's first move,
 * extends its far end with PIBT, and repairs it by large-neighbourhood search. `docs/ptfo-lns.md` has the method.
 */
export class LnsPlanner implements Planner {
  private readonly workspace: Workspace;
  private readonly congestion: CongestionModel;
  private readonly guidance: PtfoGuidance;
  private readonly priorities: Priorities;
  private readonly pibt: Pibt;
  private readonly window: Window;
  private readonly repairs: RepairMemory;
  private readonly repairer: Repairer;
  private readonly random: Random;
  private readonly scores: Int32Array;
  private readonly order: Int32Array;
  /** One time of the plan. Between steps it is where the agents were sent. */
  private readonly layer: Int32Array;
  private readonly repairShare: number;
  private readonly refreshesPerStep: number;
  /** Fractions carried from step to step. */
  private refreshesDue = 0;
  private roundsDue = 0;

  constructor(
    private readonly context: PlannerContext,
    parts: LnsParts,
  ) {
    const { agents, seed, grid } = context;
    const graph = buildGraph(grid);
    const density = agents / graph.size;
    this.congestion = new CongestionModel(grid, graph, density, parts);
    const needs = { heldSlots: agents, extraBytesPerAgentAndNode: 0, mayWiden: false, inArena: true };
    this.workspace = new Workspace(context, this.congestion.cost, needs, STEP_COST, graph);
    const { arena, batchSize, threads, pool } = this.workspace;
    const variant = { shared: false, refine: true, init: true, sample: 1, singlePath: false };
    this.guidance = new PtfoGuidance(this.workspace, variant);
    this.priorities = new Priorities(agents, randomStream(seed, 'priorities'));
    this.pibt = new Pibt(graph, agents, randomStream(seed, 'ties'));
    this.random = randomStream(seed, 'repairs');

    this.window = Window.allocate(arena, agents, WINDOW_STEPS);
    const districts = allocateDistricts(arena, grid, agents, batchSize > 1);
    this.repairs = allocateRepairs(arena, this.window.memory, districts, threads);
    this.repairer = new Repairer(arena.graph, this.repairs, 0);
    pool.enableRepairs(this.repairs);
    this.scores = arena.int32(agents * 4);
    this.order = new Int32Array(agents);
    this.layer = new Int32Array(agents).fill(-1);
    this.repairShare = Math.min(1, Math.max(0, (PACKED - density) / (PACKED - CROWDED)));
    this.refreshesPerStep = parts.refreshes ? (agents * REFRESHES_PER_TRIP) / this.congestion.tripLength : 0;
  }

  plan(view: StepView): Proposal {
    const { fleet, traffic } = this.workspace;
    const { window, layer } = this;
    fleet.observe(view);
    this.priorities.update(fleet);
    this.guide(view.budget);

    // The plan starts afresh on the first step, and if a caller has moved the agents elsewhere.
    if (sameColumn(layer, fleet.nodes)) window.advance();
    else {
      window.restart(fleet.nodes);
      for (let time = 1; time < window.depth; time++) this.extend(time);
    }
    this.extend(window.depth);
    this.repair(view.budget);

    window.readLayer(1, layer);
    if (this.congestion.observe(fleet.nodes, layer)) traffic.invalidateCosts();
    return { next: fleet.cellsOf(layer), guidance: traffic.takeChanges() };
  }

  close(): Promise<void> {
    return this.guidance.close();
  }

  private guide(budget: Budget): void {
    const { fleet, graph, tables } = this.workspace;
    const { guidance, repairs } = this;
    guidance.findGuidePaths(budget);
    guidance.refineGuidePaths(budget, this.context.refine ?? Math.floor(this.refreshesDue));
    this.refreshesDue = (this.refreshesDue % 1) + this.refreshesPerStep;

    // An agent without guidance is repaired as one without a goal, for which any table will do.
    for (let agent = 0; agent < fleet.size; agent++) {
      const slot = guidance.heuristics.slots[agent];
      repairs.goals[agent] = slot === NO_SLOT ? graph.size : fleet.goals[agent];
      repairs.tables[agent] = tables.addressOf(slot === NO_SLOT ? 0 : slot);
    }
  }

  /** Plans the step to `time` with PIBT. Agents that have reached their goal by then just keep out of the way. */
  private extend(time: number): void {
    const { window, scores, order, layer } = this;
    const { goals } = this.workspace.fleet;
    const { slots } = this.guidance.heuristics;
    // This also extends each heuristic to the far end of its agent's path.
    this.guidance.score(window.readLayer(time - 1, layer), scores);
    let first = 0;
    let last = order.length;
    for (const agent of this.priorities.order) {
      if (window.visits(agent, goals[agent], time - 1)) {
        order[--last] = agent;
        for (let side = 0; side < 4; side++) scores[agent * 4 + side] = 1;
      } else {
        order[first++] = agent;
        if (slots[agent] !== NO_SLOT) this.repairer.score(agent, time - 1, scores);
      }
    }
    window.writeLayer(time, this.pibt.step(layer, order, scores));
  }

  /** Each round gives every delayed agent one repair, district by district. */
  private repair(budget: Budget): void {
    const { graph, pool } = this.workspace;
    const { districts, pathPrices } = this.repairs;
    const usual = (budget.timed ? TIMED_EFFORT : defaultEffort(this.context.agents)) * this.repairShare;
    this.roundsDue = (this.roundsDue % 1) + (this.context.effort ?? usual);
    pathPrices.fill(UNPRICED);
    for (let round = 1; round <= this.roundsDue && budget.allows(); round++) {
      redrawDistricts(districts, graph, this.window, this.random);
      for (const [district, firstAgent] of districts.firstAgent.entries()) {
        if (firstAgent >= 0) pool.add(Job.repair, district, this.random.int32());
      }
      pool.finish();
    }
  }
}

/** Rounds of repairs a step: a small team can afford more. */
function defaultEffort(agents: number): number {
  return Math.min(6, Math.max(2, 20_000 / agents));
}
