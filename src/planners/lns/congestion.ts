import { Flood } from '../../domain/flood.js';
import type { Grid } from '../../domain/grid.js';
import type { Graph } from '../graph.js';
import type { TrafficCost } from '../guidance/traffic.js';
import { edgesAgainstLanes } from './lanes.js';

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

// Expected delays, in steps. A rate is the agents that pass in one step.
const CROSSING_DELAY = 0.7;
const HEAD_ON_DELAY = 10;
const QUEUE_DELAY = 5;
const QUEUE_ONSET_RATE = 0.4;
const WRONG_WAY_DELAY = 0.6;
const OBSERVED_WAIT_WEIGHT = 0.5;

const FADE_EVERY_STEPS = 10;
const FADE = 0.9;
/** Keeps one wait on a rarely used cell from counting as a jam. */
const PRIOR_PASSES = 3;

/**
 * The delay that traffic is expected to add to a step. It reads flows as rates, by dividing them by the length of a
 * typical trip, so that one setting fits maps of any size.
 */
export class CongestionModel {
  readonly tripLength: number;
  /** Oncoming traffic is harder to get past in a crowd. */
  private readonly oncomingDelay: number;
  private readonly againstLane: Uint8Array;
  private readonly waits: Float32Array;
  private readonly passes: Float32Array;
  private steps = 0;

  constructor(
    grid: Grid,
    graph: Graph,
    density: number,
    private readonly terms: CostTerms,
  ) {
    this.tripLength = typicalDistance(grid, graph);
    this.oncomingDelay = 2 + 16 * (density * density) * (density * density);
    this.againstLane = terms.lanes ? edgesAgainstLanes(graph) : new Uint8Array(graph.size * 4);
    this.waits = new Float32Array(graph.size);
    this.passes = new Float32Array(graph.size);
  }

  readonly cost = (along: number, against: number, arriving: number, edge: number): number => {
    const { trafficCost } = this.terms;
    const fromFlow = trafficCost ? trafficCost(along, against, arriving) : this.flowDelay(along, against, arriving);
    const observed = this.waits[edge >> 2] / (this.passes[edge >> 2] + PRIOR_PASSES);
    return STEP_COST * (fromFlow + OBSERVED_WAIT_WEIGHT * observed + WRONG_WAY_DELAY * this.againstLane[edge]);
  };

  /** Counts where agents wait. True every few steps, when it is time to recompute all costs. */
  observe(nodes: Int32Array, next: Int32Array): boolean {
    if (!this.terms.observedWaits) return false;
    const { waits, passes } = this;
    for (let agent = 0; agent < nodes.length; agent++) (next[agent] === nodes[agent] ? waits : passes)[nodes[agent]]++;
    if (++this.steps % FADE_EVERY_STEPS !== 0) return false;
    for (let node = 0; node < waits.length; node++) {
      waits[node] *= FADE;
      passes[node] *= FADE;
    }
    return true;
  }

  private flowDelay(along: number, against: number, arriving: number): number {
    const oncomingRate = against / this.tripLength;
    const arrivalRate = arriving / this.tripLength;
    const excess = this.terms.queues ? Math.max(0, arrivalRate - QUEUE_ONSET_RATE) : 0;
    return (
      oncomingRate * (this.oncomingDelay + (HEAD_ON_DELAY * along) / this.tripLength) +
      arrivalRate * CROSSING_DELAY +
      excess * excess * QUEUE_DELAY
    );
  }
}

/** The mean distance from a few nodes, spread over the map, to all that they reach. */
function typicalDistance(grid: Grid, graph: Graph): number {
  const samples = 8;
  const flood = new Flood(grid);
  let total = 0;
  let count = 0;
  for (let sample = 0; sample < samples; sample++) {
    flood.from(graph.cellOf[Math.floor(((sample + 0.5) * graph.size) / samples)], (_, distance) => {
      total += distance;
      count++;
      return false;
    });
  }
  return Math.max(1, total / count);
}
