import type { Grid } from '../../domain/grid.js';
import { NO_GOAL } from '../core/fleet.js';
import type { Limits } from '../core/pibt.js';
import type { PlannerContext, StepView } from '../core/planner.js';
import { STEP_COST } from '../guidance/congestion.js';
import type { Gate, PtfoGuidance } from '../guidance/ptfo.js';
import type { LegSearches } from '../search/leg-searches.js';
import type { RouteFinder } from '../search/route-finder.js';
import type { SearchParts } from '../search/searches.js';
import type { Window } from '../window/window.js';
import { Admission } from './admission.js';
import { Capacities } from './capacities.js';
import { DensityMap } from './density-map.js';
import { Escorts } from './escorts.js';
import { type Floor, isInLongLane, type Ways, waysRound } from './floor.js';
import { Precedence } from './precedence.js';
import { RestPrices } from './rest-prices.js';
import { Watch } from './watch.js';

const SURVEY_EVERY_STEPS = 10;
/** An agent is stuck after this many mean errands without progress, within bounds that keep ahead of a stall warning. */
const PATIENCE = { errands: 2.5, least: 32, most: 200, untilUrgent: 8 };
/** With turns an escort is slower, and has to start sooner. */
const PATIENCE_FACTORS = { 'four-way': 1, turns: 0.5, starvation: 4 };
/** Past this density a held agent has nowhere to stand aside, and is less in the way if it has a goal. */
const PACKED = 0.8;

/** On a floor that is searched in legs, agents that stand less than this share of the time make no crowd. */
const LEAST_CROWD = 0.15;

interface MarshalParts extends Pick<SearchParts, 'graph' | 'fleet' | 'arena'> {
  readonly floor: Floor;
  readonly guidance: PtfoGuidance;
  readonly window: Window;
  readonly routes: RouteFinder | null;
  readonly legs: LegSearches | null;
  readonly tripLength: number;
  /** How many steps an agent's flow lasts. */
  readonly flowSteps: number;
  /** Whether repairs are chains, whose window is too shallow to sort out a dead end without help. */
  readonly inChains: boolean;
  readonly hasRoads: boolean;
}

/** What keeps a fleet going for good: who may set out, who has the right of way, and who needs an escort. */
export class Marshal {
  /** 1 for each agent that has no goal, is held back, or cannot reach its goal whatever the others do. */
  readonly idle: Uint8Array;
  /** The share of the fleet that admission holds back. */
  heldShare = 0;
  /** The node of each agent that is broken down. A change replaces it. */
  broken: ReadonlyMap<number, number> = new Map();
  readonly restPrices: RestPrices;
  readonly precedence: Precedence;
  readonly escorts: Escorts;
  private readonly capacities: Capacities;
  private readonly admission: Admission;
  private readonly watch: Watch;
  private readonly hopeless = new Set<number>();
  private mayHopeAgain = false;
  private readonly lastGoals: Int32Array;
  /** 1 once an agent has been admitted for its goal. If it is held again between legs, it keeps its age. */
  private readonly hasSetOut: Uint8Array;
  /** For each agent whose escort was put off, when to try again. */
  private readonly retryAt: Int32Array;
  private readonly patienceFactor: number;
  private readonly grid: Grid;
  /** Null from a change in who is broken down until an escort needs it. */
  private ways: Ways | null;

  constructor(
    { grid, model = 'four-way', allowStarvation = false }: PlannerContext,
    private readonly parts: MarshalParts,
  ) {
    const { graph, fleet, arena, floor, window, legs, tripLength, flowSteps, inChains } = parts;
    const { traffic } = parts.guidance;
    this.grid = grid;
    this.ways = { graph, bridges: floor.bridges };
    this.patienceFactor = PATIENCE_FACTORS[allowStarvation ? 'starvation' : model];
    this.idle = new Uint8Array(fleet.size).fill(1);
    this.lastGoals = new Int32Array(fleet.size).fill(NO_GOAL);
    this.hasSetOut = new Uint8Array(fleet.size);
    this.retryAt = new Int32Array(fleet.size);
    this.restPrices = new RestPrices(arena, graph, floor, traffic, flowSteps, inChains);
    this.capacities = new Capacities(
      new DensityMap(graph, legs ? LEAST_CROWD : 0),
      floor,
      traffic,
      fleet.size,
      flowSteps,
      parts.hasRoads,
    );
    this.admission = new Admission(graph, fleet.nodes, this.capacities, allowStarvation);
    this.escorts = new Escorts(graph, floor, window, traffic, model === 'turns');
    this.watch = new Watch(grid, graph, fleet, tripLength, legs);
    this.precedence = new Precedence(parts, this.watch, allowStarvation);
  }

  readonly gate: Gate = (agent, route) => {
    const { fleet, graph } = this.parts;
    this.idle[agent] = Number(fleet.size <= graph.size * PACKED && !this.admission.admits(agent, route));
    if (this.idle[agent] === 0) this.hasSetOut[agent] = 1;
    return this.idle[agent] === 0;
  };

  isOverdue(agent: number): boolean {
    const { step, setOutAt, meanErrandSteps } = this.watch;
    return this.idle[agent] === 0 && step - setOutAt[agent] > PATIENCE.errands * meanErrandSteps;
  }

  isHopeless(agent: number): boolean {
    return this.hopeless.has(agent);
  }

  setBroken(broken: ReadonlyMap<number, number>): void {
    this.mayHopeAgain ||= [...this.broken.keys()].some((agent) => !broken.has(agent));
    this.broken = broken;
    this.ways = null;
  }

  /** Takes in the fleet's new goals, and lets held agents set out before any of those can. */
  observe(view: StepView): void {
    const { watch, admission, precedence } = this;
    const { fleet } = this.parts;
    watch.step++;
    for (const agent of fleet.renewed) this.renew(agent);
    precedence.observe(view);
    for (let agent = 0; view.held && agent < fleet.size; agent++) if (view.held[agent] > 0) watch.excuse(agent);
    if (this.mayHopeAgain) for (const agent of this.hopeless) this.setOut(agent);
    this.mayHopeAgain = false;
    const queue = precedence.rank(admission.queue);
    admission.release(queue, (agent) => this.setOut(agent));
    this.heldShare = queue.length / fleet.size;
    watch.observe();
  }

  /** Starts an escort for the agent stuck longest, if any needs one. Gives the limits on the window's next step. */
  escortStuck(): Limits {
    const { watch, escorts } = this;
    const usual = Math.round(
      Math.max(
        PATIENCE.least,
        Math.min(PATIENCE.errands * watch.meanErrandSteps, PATIENCE.most - this.parts.window.depth),
      ),
    );
    const quietSteps = watch.step - watch.finishedAt;
    // Even where agents may starve, the whole fleet may not.
    const patience = Math.ceil(
      usual * Math.min(this.patienceFactor, quietSteps >= usual ? 1 : Number.POSITIVE_INFINITY),
    );
    const agent = this.stuckLongest(patience);
    if (agent === null) return escorts.limits();

    const isUrgent = quietSteps >= patience || watch.step - watch.progressAt[agent] >= patience * PATIENCE.untilUrgent;
    this.ways ??= waysRound(this.grid, this.parts.graph, this.broken.values());
    const result = escorts.start(agent, this.parts.fleet.goals[agent], isUrgent, this.ways);
    if (result === 'put off') this.retryAt[agent] = watch.step + (patience >> 2);
    if (result === 'impossible') {
      this.idle[agent] = 1;
      this.hopeless.add(agent);
      this.parts.guidance.drop(agent);
    }
    return escorts.limits();
  }

  /** Learns from the prices of the agents' paths, as the repairs left them. */
  learn(pathPrices: Int32Array): void {
    const { idle, capacities } = this;
    const { nodes } = this.parts.fleet;
    const standstill = this.parts.window.depth * STEP_COST;
    for (let agent = 0; agent < nodes.length; agent++) {
      if (idle[agent] === 0 && pathPrices[agent] > 0)
        capacities.noteDelay(nodes[agent], Math.min(1, pathPrices[agent] / standstill));
    }
    if (this.watch.step % SURVEY_EVERY_STEPS !== 1) return;
    capacities.adapt(nodes, idle, SURVEY_EVERY_STEPS);
    this.admission.measureCrowding();
    if (idle.includes(1)) this.restPrices.updateParking();
  }

  private setOut(agent: number): void {
    this.idle[agent] = 0;
    this.hopeless.delete(agent);
    if (this.hasSetOut[agent] === 1) this.watch.aim(agent);
    else this.watch.setOut(agent);
    this.hasSetOut[agent] = 1;
    this.parts.guidance.guide(agent);
  }

  private renew(agent: number): void {
    const { watch, idle, lastGoals, escorts } = this;
    const { nodes, goals } = this.parts.fleet;
    const hasArrived = nodes[agent] === lastGoals[agent];
    if (hasArrived && idle[agent] === 0) watch.finish(agent, escorts.isEscorted(agent));
    if (hasArrived || idle[agent] === 1) watch.setOut(agent);
    else watch.aim(agent);
    this.hopeless.delete(agent);
    this.hasSetOut[agent] = 0;
    this.admission.forget(agent);
    escorts.forget(agent);
    lastGoals[agent] = goals[agent];
    idle[agent] = Number(goals[agent] === NO_GOAL);
  }

  private stuckLongest(usualPatience: number): number | null {
    const { floor, fleet } = this.parts;
    const lanePatience = Math.min(usualPatience, PATIENCE.least * Math.max(1, this.patienceFactor));
    const { watch, idle, retryAt } = this;
    const { progressAt, step } = watch;
    let stuck: number | null = null;
    for (let agent = 0; agent < idle.length; agent++) {
      const waited = step - progressAt[agent];
      if (idle[agent] === 1 || waited < lanePatience >> 1 || this.broken.has(agent)) continue;
      // In a long lane only an escort can help, and backing out takes long enough by itself.
      const patience = isInLongLane(floor, fleet.nodes[agent]) ? lanePatience : usualPatience;
      if (waited < patience >> 1) continue;
      if (waited % (patience >> 2) === 0) watch.measure(agent);
      if (step - progressAt[agent] < patience || retryAt[agent] > step) continue;
      if ((stuck === null || progressAt[agent] < progressAt[stuck]) && !this.escorts.isEscorted(agent)) stuck = agent;
    }
    return stuck;
  }
}
