import { NO_CELL } from '../../domain/grid.js';
import type { Task } from '../../events/state.js';
import { type Graph, manhattan } from '../core/graph.js';
import type { StepView } from '../core/planner.js';
import type { KernelGraph } from '../search/kernel-graph.js';
import type { RouteFinder } from '../search/route-finder.js';
import { Approaches } from './approaches.js';
import { type Lot, Lots, NOBODY } from './lots.js';

/** What the scheduler needs to know of how the agents are getting on. */
export interface FleetReport {
  /** The share of the fleet that admission holds back. */
  readonly heldShare: number;
  /** The agents that are broken down. A change replaces it. */
  readonly broken: ReadonlyMap<number, unknown>;
  /** Whether the agent has been on its errand so long that it must keep it, or it might never be escorted. */
  isOverdue(agent: number): boolean;
  /** Whether no moves at all can take the agent to its goal. */
  isHopeless(agent: number): boolean;
}

const NO_TASK = -1;
/**
 * What a task's own length counts for beside the way to it. Nearly every task has to be done in the end, so preferring
 * short ones only fills the pool with long ones, and leaves less choice of near ones. It rises by the share of the fleet
 * that is held back where that may be for good, since those agents can sit on the long ones.
 */
const LENGTH_WEIGHT = 0.1;
/** A bid raises a price by one free step and by up to this many typical trips. A higher cap means a longer walk. */
const MOST_RAISE_TRIPS = { smallMap: 4, largeMap: 0.1 };
const LARGE_MAP_NODES = 8192;
/** What another task must save for an agent to leave its own. */
const LOYALTY_TRIPS = 0.04;
/** How many agents one bidder may displace in a row. The last must take a task that nobody has. */
const MAX_EVICTIONS = 4;
/** The nodes that a step may walk on what is optional: evictions, and then reviews of agents on their way. */
const WORK_PER_STEP = 250_000;
/** In the first step every agent bids, and a good match lasts for a whole trip. */
const FIRST_STEP_WORK = 100 * WORK_PER_STEP;
const MOST_REVIEWED_SHARE = 0.2;
/** On a floor that is searched in legs, a bidder walks this many nodes, and beyond them guesses at so many free tasks. */
const FAR = { nodes: 4000, lots: 256 };
/** There every node that is walked misses the cache, so a step may do only this share of the usual work. */
const FAR_WORK_SHARE = 1 / 4;
/** A task that has seen the pool turn over this many times gains a typical trip in appeal with each further time. */
const OVERDUE_TURNOVERS = 1.5;

/**
 * Matches agents to the pool's tasks by an auction (Bertsekas). An agent bids for the task that is cheapest for it,
 * price included, by as much as the next best is dearer, and so may displace another agent, who then bids in turn.
 */
export class Scheduler {
  readonly assignment: Int32Array;
  /** Each agent's next errand under that assignment. */
  readonly goals: Int32Array;
  private readonly lots: Lots;
  private readonly approaches: Approaches;
  private readonly owned: (Lot | null)[];
  private readonly stepCost: number;
  private readonly tripCost: number;
  /** The lots that nobody has, and some that have been taken since. */
  private vacant: Lot[] = [];
  private broken: FleetReport['broken'];
  private workLimit = 0;
  private reviewed = 0;
  private lengthWeight = LENGTH_WEIGHT;
  private newestId = 0;
  private poolSize = 1;
  /** The least that any lot costs besides the way to it. */
  private leastCost = 0;

  constructor(
    private readonly graph: Graph,
    { costs, leastCost }: KernelGraph,
    private readonly routes: RouteFinder,
    private readonly report: FleetReport,
    { agents, tripLength }: { readonly agents: number; readonly tripLength: number },
    private readonly allowsStarvation: boolean,
  ) {
    this.assignment = new Int32Array(agents);
    this.goals = new Int32Array(agents);
    this.lots = new Lots(graph, routes);
    this.approaches = new Approaches(
      graph,
      costs,
      routes.turnCost,
      routes.inLegs ? FAR.nodes : Number.POSITIVE_INFINITY,
    );
    this.broken = report.broken;
    this.owned = new Array(agents).fill(null);
    this.stepCost = leastCost;
    this.tripCost = tripLength * leastCost;
  }

  schedule(view: StepView, pool: readonly Task[]): void {
    const { assignment, goals, owned, report } = this;
    this.lengthWeight = LENGTH_WEIGHT + (this.allowsStarvation ? report.heldShare : 0);
    const work = this.workLimit === 0 ? FIRST_STEP_WORK : WORK_PER_STEP;
    this.workLimit = this.approaches.work + work * (this.routes.inLegs ? FAR_WORK_SHARE : 1);
    for (const agent of this.chooseBidders(this.takeStock(view, pool), view)) this.auction(agent, view);
    for (let seen = 0; seen < owned.length * MOST_REVIEWED_SHARE && this.hasWorkLeft(view); seen++) {
      this.reviewed = (this.reviewed + 1) % owned.length;
      if (owned[this.reviewed] !== null && !this.mustKeepTask(this.reviewed)) this.auction(this.reviewed, view);
    }
    owned.forEach((lot, agent) => {
      if (lot !== null) [assignment[agent], goals[agent]] = [lot.id, this.graph.cellOf[lot.nodes[0]]];
    });
  }

  /** Reads the tasks as they stand, and takes back those that their agents cannot start. Gives the free agents. */
  private takeStock({ tasks, positions }: StepView, pool: readonly Task[]): number[] {
    const { lots, owned, assignment, goals } = this;
    const { nodeOf, regions } = this.graph;
    const { broken } = this.report;
    const free: number[] = [];
    this.poolSize = pool.length;
    for (const task of pool) lots.offer(task, NOBODY);
    for (let agent = 0; agent < owned.length; agent++) {
      const held = tasks?.get(agent) ?? null;
      const lot = held?.errandsDone === 0 ? lots.offer(held, agent) : null;
      assignment[agent] = held?.id ?? NO_TASK;
      goals[agent] = held?.errands[held.errandsDone] ?? NO_CELL;
      owned[agent] = lot;
      if (held !== null) this.poolSize++;
      if (
        lot !== null &&
        (this.report.isHopeless(agent) || regions[lot.nodes[0]] !== regions[nodeOf[positions[agent]]])
      ) {
        [lot.owner, lot.price, lot.barred] = [NOBODY, 0, [...lot.barred, agent]];
        this.leaveWithout(agent);
      }
      if (!broken.has(agent)) {
        if (assignment[agent] === NO_TASK) free.push(agent);
      } else if (lot !== null) {
        [lot.owner, lot.price] = [NOBODY, 0];
        this.leaveWithout(agent);
      }
    }
    this.newestId = Math.max(this.newestId, pool.at(-1)?.id ?? 0);
    lots.update();
    this.leastCost = Number.POSITIVE_INFINITY;
    this.vacant = [];
    for (const lot of lots.byId.values()) {
      this.leastCost = Math.min(this.leastCost, this.costOf(lot));
      if (lot.owner === NOBODY) this.vacant.push(lot);
      if (broken !== this.broken) lot.barred = [];
    }
    this.broken = broken;
    return free;
  }

  /** All free agents if there are tasks enough, and otherwise the nearest one for each task that nobody has. */
  private chooseBidders(free: readonly number[], { positions }: StepView): Iterable<number> {
    const { graph, vacant } = this;
    if (vacant.length >= free.length) return free;
    const chosen = new Set<number>();
    for (const { nodes, barred } of vacant) {
      let [nearest, least] = [NOBODY, Number.POSITIVE_INFINITY];
      for (const agent of free) {
        const node = graph.nodeOf[positions[agent]];
        const distance = manhattan(graph, node, nodes[0]);
        if (distance >= least || graph.regions[node] !== graph.regions[nodes[0]]) continue;
        if (!chosen.has(agent) && !barred.includes(agent)) [nearest, least] = [agent, distance];
      }
      if (nearest !== NOBODY) chosen.add(nearest);
    }
    return chosen;
  }

  /** Lets an agent bid, and then each agent that is displaced. */
  private auction(first: number, view: StepView): void {
    for (let agent = first, evictions = 0; agent !== NOBODY; evictions++) {
      agent = this.bid(agent, view, evictions < MAX_EVICTIONS && this.hasWorkLeft(view));
    }
  }

  /** Gives the agent its best lot, if there is one, and returns whoever had that. */
  private bid(agent: number, { positions, headings }: StepView, mayEvict: boolean): number {
    const { byNode } = this.lots;
    const own = this.owned[agent];
    let best = null as Lot | null;
    let bestCost = Number.POSITIVE_INFINITY;
    let secondCost = Number.POSITIVE_INFINITY;
    const maxRaise = mayEvict
      ? this.tripCost * MOST_RAISE_TRIPS[this.graph.size < LARGE_MAP_NODES ? 'smallMap' : 'largeMap']
      : 0;
    if (own !== null) {
      [own.owner, own.price] = [NOBODY, 0];
      this.vacant.push(own);
    }
    const consider = (lot: Lot, approach: number): void => {
      if (lot.owner !== NOBODY && (!mayEvict || this.mustKeepTask(lot.owner))) return;
      if (lot === best || lot.barred.includes(agent)) return;
      const loyalty = lot.id === this.assignment[agent] ? this.tripCost * LOYALTY_TRIPS : 0;
      const cost = approach + this.costOf(lot) + lot.price - loyalty;
      secondCost = Math.min(secondCost, Math.max(cost, bestCost));
      if (cost < bestCost) [best, bestCost] = [lot, cost];
    };
    const start = this.graph.nodeOf[positions[agent]];
    const isWhole = this.approaches.walk(start, headings?.[agent] ?? 0, byNode, (node, approach) => {
      for (let lot = byNode[node]; lot !== null; lot = lot.next) consider(lot, approach);
      return Math.min(secondCost, bestCost + maxRaise) - this.leastCost;
    });
    if (!isWhole) for (const lot of this.someVacant(start)) consider(lot, this.routes.guessCost(start, lot.nodes[0]));
    if (best === null) {
      this.leaveWithout(agent);
      return NOBODY;
    }
    const evicted = best.owner;
    if (evicted !== NOBODY) this.owned[evicted] = null;
    best.price += Math.min(secondCost - bestCost, maxRaise) + this.stepCost;
    best.owner = agent;
    this.owned[agent] = best;
    return evicted;
  }

  /** Lots that nobody has and that can be reached from a node, the one last given up among them. */
  private someVacant(node: number): Lot[] {
    const { vacant } = this;
    const { regions } = this.graph;
    const found: Lot[] = [];
    for (let i = vacant.length - 1; i >= 0 && found.length < FAR.lots; i--) {
      if (vacant[i].owner !== NOBODY) vacant.splice(i, 1);
      else if (regions[vacant[i].nodes[0]] === regions[node]) found.push(vacant[i]);
    }
    return found;
  }

  private leaveWithout(agent: number): void {
    this.owned[agent] = null;
    this.assignment[agent] = NO_TASK;
    this.goals[agent] = NO_CELL;
  }

  private mustKeepTask(agent: number): boolean {
    return !this.allowsStarvation && this.report.isOverdue(agent);
  }

  private hasWorkLeft({ budget }: StepView): boolean {
    return this.approaches.work < this.workLimit && budget.allows();
  }

  private costOf({ id, length }: Lot): number {
    const overdue = this.allowsStarvation ? 0 : Math.max(0, (this.newestId - id) / this.poolSize - OVERDUE_TURNOVERS);
    return this.lengthWeight * length - overdue * this.tripCost;
  }
}
