import { MinHeap } from '../../domain/min-heap.js';
import type { Graph } from '../core/graph.js';
import { LANDMARKS } from './landmarks.js';
import type { Sectors } from './sectors.js';

/** What traffic adds to a step, in steps, given the agents that are yet to pass a cell each way. */
export type CrowdDelay = (along: number, against: number) => number;

/**
 * A step is estimated a little above what steps have cost lately. That keeps a search near one route, where an open
 * floor has countless equal ones. An estimate far too high would lead through jams.
 */
const STEP_ESTIMATE = { haste: 1.02, least: 1.12, most: 1.5 };
const FADE = 0.998;
const NO_ROUTE = new Int32Array(0);
/** For each sector: its distances to the landmarks, then x and y. */
const BEARINGS = LANDMARKS + 2;

/** Each agent's way over the coarse graph, as a list of links, and the traffic that they add up to. */
export class SectorRoutes {
  private readonly routes: Int32Array[];
  /** For each link, the routes that use it, and what it then costs. */
  private readonly flows: Int32Array;
  private readonly prices: Float32Array;
  private readonly bearings: Int32Array;
  private readonly heap: MinHeap;
  private readonly costs: Float64Array;
  private readonly arrivals: Int32Array;
  /** `search` for a sector that is open in it, and one more for one that is closed. */
  private readonly marks: Float64Array;
  private search = 0;
  /** Fading sums over the routes found. The first few count for little. */
  private routeCosts = 0;
  private routeSteps = 1000;
  /** The sectors that the last search closed. */
  searched = 0;

  constructor(
    { coordinates }: Graph,
    readonly sectors: Sectors,
    landmarks: Uint16Array,
    agents: number,
    private readonly delay: CrowdDelay,
  ) {
    const { centres, lengths } = sectors;
    this.routes = new Array(agents).fill(NO_ROUTE);
    this.flows = new Int32Array(lengths.length);
    this.prices = Float32Array.from(lengths);
    this.bearings = new Int32Array(centres.length * BEARINGS);
    centres.forEach((node, sector) => {
      this.bearings.set(landmarks.subarray(node * LANDMARKS, (node + 1) * LANDMARKS), sector * BEARINGS);
      this.bearings.set(coordinates.subarray(node * 2, node * 2 + 2), sector * BEARINGS + LANDMARKS);
    });
    this.heap = new MinHeap(lengths.length + 1);
    this.costs = new Float64Array(centres.length);
    this.arrivals = new Int32Array(centres.length);
    this.marks = new Float64Array(centres.length);
  }

  routeOf(agent: number): Int32Array {
    return this.routes[agent];
  }

  clear(agent: number): void {
    this.addFlow(this.routes[agent], -1);
    this.routes[agent] = NO_ROUTE;
  }

  /** Routes the agent from one sector to another that it can reach, and on along the links of `rest`. */
  plan(agent: number, from: number, to: number, rest: Int32Array = NO_ROUTE): Int32Array {
    this.clear(agent);
    const links = this.find(from, to);
    const route = new Int32Array(links.length + rest.length);
    route.set(links);
    route.set(rest, links.length);
    this.routes[agent] = route;
    this.addFlow(route, 1);
    return route;
  }

  /** Weighted A*. */
  private find(from: number, to: number): number[] {
    const { heap, costs, arrivals, marks, prices } = this;
    const { firstLinks, heads, reverses } = this.sectors;
    this.search += 2;
    const open = this.search;
    const { haste, least, most } = STEP_ESTIMATE;
    const stepEstimate = Math.min(most, Math.max(least, (haste * this.routeCosts) / this.routeSteps));
    this.searched = 0;
    heap.size = 0;
    costs[from] = 0;
    for (let sector = from; sector !== to; sector = heap.pop()) {
      if (marks[sector] > open) continue;
      marks[sector] = open + 1;
      this.searched++;
      for (let link = firstLinks[sector]; link < firstLinks[sector + 1]; link++) {
        const next = heads[link];
        const cost = costs[sector] + prices[link];
        if (marks[next] > open || (marks[next] === open && cost >= costs[next])) continue;
        marks[next] = open;
        costs[next] = cost;
        arrivals[next] = link;
        heap.push(next, cost + stepEstimate * this.leastSteps(next, to));
      }
    }
    this.routeCosts = this.routeCosts * FADE + costs[to];
    this.routeSteps = this.routeSteps * FADE + this.leastSteps(from, to);
    const links: number[] = [];
    for (let sector = to; sector !== from; sector = heads[reverses[arrivals[sector]]]) links.push(arrivals[sector]);
    return links.reverse();
  }

  private leastSteps(from: number, to: number): number {
    const { bearings } = this;
    const gap = (field: number): number =>
      Math.abs(bearings[from * BEARINGS + field] - bearings[to * BEARINGS + field]);
    let steps = gap(LANDMARKS) + gap(LANDMARKS + 1);
    for (let landmark = 0; landmark < LANDMARKS; landmark++) steps = Math.max(steps, gap(landmark));
    return steps;
  }

  private addFlow(route: Int32Array, sign: number): void {
    const { flows, prices } = this;
    const { lengths, widths, reverses } = this.sectors;
    for (let i = 0; i < route.length; i++) {
      const link = route[i];
      const back = reverses[link];
      flows[link] += sign;
      const along = flows[link] / widths[link];
      const against = flows[back] / widths[link];
      prices[link] = lengths[link] * (1 + this.delay(along, against));
      prices[back] = lengths[link] * (1 + this.delay(against, along));
    }
  }
}
