import { manhattan } from '../core/graph.js';
import type { AddJob } from '../threads/job-pool.js';
import { sharedInt32 } from '../threads/shared.js';
import { allocateHeadingScratch, HEADING_SEARCH, Order } from './heading-search.js';
import { allocateLandmarks, LANDMARKS } from './landmarks.js';
import type { SearchParts } from './searches.js';

/** What a quarter turn adds to a path, under `--model turns`: one free step. */
export const TURN_COST = 16;

const CAPACITY = 1024;
/** A table reaches this many free steps' cost past the cheapest path, so that a pushed agent stays on it. */
const MARGIN_STEPS = 6;
/** A step is estimated at this share of what steps have cost lately. Nearer 1, searches are narrower and less exact. */
const OPTIMISM = 0.97;
/** In free steps. Where traffic costs more than this it is in a few places, and a higher estimate would run through them. */
const MOST_ESTIMATE = 1.5;
/** A cost alone need not be exact, so its search estimates higher still. */
const HASTE = 1.3;
/** On open ground countless paths cost the same, and a leg's search must not look at them all. */
const LEG_HASTE = 1.15;
const FADE = 0.998;
/** The cost of a start that has no way to the goal within its patch. */
const UNREACHED = 1 << 30;

/** Batches of searches under the present traffic, in which a turn costs `turnCost`. */
export class RouteFinder {
  readonly landmarks: Uint16Array;
  private readonly orders = sharedInt32(CAPACITY * Order.size);
  private readonly addJob: AddJob;
  private readonly receivers: (((cost: number) => void) | null)[] = [];
  /** Fading sums over finished searches. */
  private costs = 0;
  private distances = 0;

  constructor(
    private readonly parts: Pick<SearchParts, 'graph' | 'arena' | 'kernelGraph' | 'pool' | 'tables'>,
    readonly turnCost: number,
    /** Tables are then patches, and a whole trip is too long to search. */
    readonly inLegs = false,
  ) {
    const { graph, arena, kernelGraph, pool, tables } = parts;
    const landmarks = allocateLandmarks(arena, graph);
    const entries = inLegs ? tables.table(0).length : graph.size;
    const scratch = Array.from({ length: pool.threads }, () => allocateHeadingScratch(arena, entries, inLegs));
    const { orders } = this;
    [this.addJob] = pool.register(HEADING_SEARCH, { kernelGraph, landmarks, turnCost, inLegs, orders, scratch });
    this.landmarks = landmarks;
  }

  /** Fills the table at an address, so that it covers `start` and `other`. */
  addTable(table: number, goal: number, start: number, other: number): void {
    const estimate = Math.round(this.stepEstimate() * (this.inLegs ? LEG_HASTE : 1));
    this.add([goal, start, other, table, estimate, MARGIN_STEPS * this.parts.kernelGraph.leastCost], null);
  }

  /** `receive` is called by `finish` at the latest. */
  addCost(start: number, goal: number, receive: (cost: number) => void): void {
    if (this.inLegs) receive(this.guessCost(start, goal));
    else this.add([goal, start, start, 0, Math.round(this.stepEstimate() * HASTE), 0], receive);
  }

  finish(consume?: (index: number) => void): void {
    const { orders, receivers } = this;
    this.parts.pool.finish(consume);
    receivers.forEach((receive, index) => {
      const at = index * Order.size;
      const cost = orders[at + Order.cost];
      if (this.inLegs && cost === UNREACHED) return;
      this.costs = this.costs * FADE + cost;
      this.distances = this.distances * FADE + this.leastSteps(orders[at + Order.start], orders[at + Order.goal]);
      receive?.(cost);
    });
    receivers.length = 0;
  }

  /** What a way is likely to cost, without a search. */
  guessCost(from: number, to: number): number {
    return this.leastSteps(from, to) * Math.max(this.parts.kernelGraph.leastCost, this.costs / (this.distances + 1));
  }

  /** A lower bound on the distance between two nodes: the one that the search goes by. */
  leastSteps(from: number, to: number): number {
    const { landmarks } = this;
    let steps = manhattan(this.parts.graph, from, to);
    for (let landmark = 0; landmark < LANDMARKS; landmark++) {
      steps = Math.max(steps, Math.abs(landmarks[from * LANDMARKS + landmark] - landmarks[to * LANDMARKS + landmark]));
    }
    return steps;
  }

  private stepEstimate(): number {
    const { leastCost } = this.parts.kernelGraph;
    const lately = (OPTIMISM * this.costs) / (this.distances + 1000);
    return Math.round(Math.min(leastCost * MOST_ESTIMATE, Math.max(leastCost, lately)));
  }

  private add(fields: readonly number[], receive: ((cost: number) => void) | null): void {
    if (this.receivers.length === CAPACITY) this.finish();
    const index = this.receivers.push(receive) - 1;
    this.orders.set(fields, index * Order.size);
    this.addJob(index, 0, 0);
  }
}
