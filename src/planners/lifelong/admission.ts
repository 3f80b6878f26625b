import type { Graph } from '../core/graph.js';
import type { Capacities } from './capacities.js';
import { DensityMap } from './density-map.js';

interface Held {
  readonly route: Int32Array;
  /** A node of the route that was full when it was last looked at. */
  blocker: number;
}

/** An agent that stands in a full place has to leave it, so the first nodes of a route do not count. */
const UNCHECKED_NODES = 3;
const NO_BLOCKER = -1;
/** The oldest agent may need several full places at once, which younger ones would keep taking. So it goes after this. */
const MOST_STEPS_AS_OLDEST = 16;
/** It is first in line for its goal anyway, and going early would only crowd that. So it waits longer for room there. */
const MOST_STEPS_FOR_GOAL = 100;
/** Held agents must not fill a room. Where they stand thicker than on average by a margin, they may overfill a route. */
const CROWDING_MARGIN = 0.15;
const OVERFILL = 0.5;

/**
 * Admission control. An agent sets out only while every node on its route has room; until then it is held where it is.
 * So the queue for a bottleneck stands spread over the floor, and not packed in front of it.
 */
export class Admission {
  /** Oldest first. */
  private readonly held = new Map<number, Held>();
  private readonly crowding: DensityMap;
  private oldest = -1;
  private stepsAsOldest = 0;

  /** `nodes` is where the agents stand. */
  constructor(
    private readonly graph: Graph,
    private readonly nodes: Int32Array,
    private readonly capacities: Capacities,
    private readonly allowsStarvation: boolean,
  ) {
    this.crowding = new DensityMap(graph, 0);
  }

  /** Oldest first. */
  get queue(): Int32Array {
    return Int32Array.from(this.held.keys());
  }

  forget(agent: number): void {
    this.held.delete(agent);
  }

  /** Holds the agent unless its route has room. */
  admits(agent: number, route: Int32Array): boolean {
    const blocker = this.blockerOf(route, 1);
    if (blocker === NO_BLOCKER) this.capacities.noteRoute(agent, route);
    else this.held.set(agent, { route: route.slice(), blocker });
    return blocker === NO_BLOCKER;
  }

  /** Calls `setOut`, which must add the agent's flow, for each held agent that now has room, in the order given. */
  release(queue: Int32Array, setOut: (agent: number) => void): void {
    const { held, capacities } = this;
    const usualCrowding = held.size / this.graph.size + CROWDING_MARGIN;
    this.stepsAsOldest = queue[0] === this.oldest ? this.stepsAsOldest + 1 : 0;
    this.oldest = queue[0];
    const isOverdue = this.stepsAsOldest >= MOST_STEPS_AS_OLDEST && !this.allowsStarvation;
    for (const agent of queue) {
      const entry = held.get(agent) as Held;
      if (isOverdue && agent === this.oldest) {
        const goal = entry.route[entry.route.length - 1];
        if (this.stepsAsOldest < MOST_STEPS_FOR_GOAL && capacities.loadOf(goal) >= 1) continue;
      } else {
        const fullLoad = 1 + OVERFILL * Math.max(0, this.crowding.levels[this.nodes[agent]] - usualCrowding);
        if (capacities.loadOf(entry.blocker) >= fullLoad) continue;
        entry.blocker = this.blockerOf(entry.route, fullLoad);
        if (entry.blocker !== NO_BLOCKER) continue;
      }
      held.delete(agent);
      capacities.noteRoute(agent, entry.route);
      setOut(agent);
    }
  }

  measureCrowding(): void {
    if (this.held.size === 0) return;
    for (const agent of this.held.keys()) this.crowding.count(this.nodes[agent], 1);
    this.crowding.update(1);
  }

  private blockerOf(route: Int32Array, fullLoad: number): number {
    for (let place = UNCHECKED_NODES; place < route.length; place++) {
      if (this.capacities.loadOf(route[place]) >= fullLoad) return route[place];
    }
    return NO_BLOCKER;
  }
}
