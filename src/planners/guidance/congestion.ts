import { distanceFinder, type Graph, manhattan } from '../core/graph.js';
import { edgesAgainstLanes, edgesAgainstRoads } from './lanes.js';
import type { Traffic, TrafficCost } from './traffic.js';

/** A free step's cost. Fractions of a step then count, where Eq. (1) would round them away. */
export const STEP_COST = 16;

/** Which terms the cost has. All are on, except to measure what each is worth. */
export interface CostTerms {
  readonly lanes: boolean;
  readonly observedWaits: boolean;
  readonly queues: boolean;
  /** In place of the terms that follow from the flow. */
  readonly trafficCost?: TrafficCost;
}

export interface CongestionScales {
  /** How many steps an agent's flow lasts: a typical trip, or a leg. */
  readonly flowSteps: number;
  /** The share of all these delays that counts. */
  readonly delayShare: number;
  /** Waits on a node that have faded below this are forgotten, so that its costs need no more updates. */
  readonly leastWaits: number;
  /** Whether traffic keeps to one side of each corridor, in place of a one-way system. */
  readonly hasRoads: boolean;
}

// Expected delays, in steps. A rate is the agents that pass in one step.
const CROSSING_DELAY = 0.7;
/** A road's other side must stay clear, even where it looks like a way past a queue. */
const ONCOMING_DELAY = { usual: 2, onRoads: 6 };
const HEAD_ON_DELAY = 10;
const QUEUE_DELAY = 5;
const QUEUE_ONSET_RATE = 0.4;
const WRONG_WAY_DELAY = 0.6;
const OBSERVED_WAIT_WEIGHT = 0.5;
/** More than any edge can cost. */
const CLOSED_COST = 1 << 20;

const FADE_EVERY_STEPS = 10;
const FADE = 0.9;
/** Keeps one wait on a rarely used cell from counting as a jam. */
const PRIOR_PASSES = 3;

/**
 * The delay that traffic is expected to add to a step. It reads flows as rates, by dividing them by the steps that they
 * last, so that one setting fits maps of any size.
 */
export class CongestionModel {
  /** Oncoming traffic is harder to get past in a crowd. */
  private readonly oncomingDelay: number;
  private readonly againstLane: Uint8Array;
  private readonly waits: Float32Array;
  private readonly passes: Float32Array;
  private readonly closed: Uint8Array;
  private steps = 0;

  constructor(
    graph: Graph,
    density: number,
    private readonly terms: CostTerms,
    private readonly scales: CongestionScales,
  ) {
    this.oncomingDelay =
      ONCOMING_DELAY[scales.hasRoads ? 'onRoads' : 'usual'] + 16 * (density * density) * (density * density);
    const edgesAgainst = scales.hasRoads ? edgesAgainstRoads : edgesAgainstLanes;
    this.againstLane = terms.lanes ? edgesAgainst(graph) : new Uint8Array(graph.size * 4);
    this.closed = new Uint8Array(graph.size);
    this.waits = new Float32Array(graph.size);
    this.passes = new Float32Array(graph.size);
  }

  readonly cost = (along: number, against: number, arriving: number, edge: number): number => {
    if (this.closed[edge >> 2] !== 0) return CLOSED_COST;
    const { trafficCost } = this.terms;
    const { flowSteps, delayShare } = this.scales;
    const fromFlow = trafficCost
      ? trafficCost(along, against, arriving)
      : this.flowDelay(along, against, arriving, flowSteps);
    const observed = this.waits[edge >> 2] / (this.passes[edge >> 2] + PRIOR_PASSES);
    return (
      STEP_COST * delayShare * (fromFlow + OBSERVED_WAIT_WEIGHT * observed + WRONG_WAY_DELAY * this.againstLane[edge])
    );
  };

  /** A closed node is passed only where there is no other way. */
  setClosed(node: number, isClosed: boolean, traffic: Traffic): void {
    this.closed[node] = Number(isClosed);
    traffic.invalidateCosts(node);
  }

  /** Counts where agents wait. Every few steps, it has the costs there recomputed. */
  observe(nodes: Int32Array, next: Int32Array, traffic: Traffic): void {
    if (!this.terms.observedWaits) return;
    const { waits, passes } = this;
    for (let agent = 0; agent < nodes.length; agent++) (next[agent] === nodes[agent] ? waits : passes)[nodes[agent]]++;
    if (++this.steps % FADE_EVERY_STEPS !== 0) return;
    for (let node = 0; node < waits.length; node++) {
      // Writing a zero would commit memory where nobody has been.
      if (passes[node] !== 0) passes[node] *= FADE;
      if (waits[node] === 0) continue;
      waits[node] = waits[node] < this.scales.leastWaits ? 0 : waits[node] * FADE;
      traffic.invalidateCosts(node);
    }
  }

  /** In steps, for flows that pass within so many steps. */
  flowDelay(along: number, against: number, arriving: number, steps: number): number {
    const oncomingRate = against / steps;
    const arrivalRate = arriving / steps;
    const excess = this.terms.queues ? Math.max(0, arrivalRate - QUEUE_ONSET_RATE) : 0;
    return (
      oncomingRate * (this.oncomingDelay + (HEAD_ON_DELAY * along) / steps) +
      arrivalRate * CROSSING_DELAY +
      excess * excess * QUEUE_DELAY
    );
  }
}

/**
 * The mean distance from a few nodes, spread over the map, to all that they reach, and how many times the Manhattan
 * distance that is.
 */
export function typicalTrip(graph: Graph): { readonly tripLength: number; readonly winding: number } {
  const samples = 8;
  const distancesFrom = distanceFinder(graph);
  let total = 0;
  let straight = 0;
  let count = 0;
  for (let sample = 0; sample < samples; sample++) {
    const from = Math.floor(((sample + 0.5) * graph.size) / samples);
    const distances = distancesFrom(from);
    for (let node = 0; node < distances.length; node++) {
      if (distances[node] < 0) continue;
      total += distances[node];
      straight += manhattan(graph, from, node);
      count++;
    }
  }
  return { tripLength: Math.max(1, total / count), winding: total / Math.max(1, straight) };
}
