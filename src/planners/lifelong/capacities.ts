import type { Traffic } from '../guidance/traffic.js';
import type { DensityMap } from './density-map.js';
import type { Floor } from './floor.js';

// A node's limit starts as the agents that keep it busy through a typical trip, and a queue. A passage that changes
// direction needs a convoy waiting besides, or it stands empty much of the time.
// Roads bend, and a node where every agent turns passes little more than half as many.
const AGENTS_PER_TRIP_STEP = { usual: 1.1, onRoads: 0.65 };
const QUEUE = 50;
const CONVOY_PER_NODE = 3;
/** A long queue packed before a dead end blocks the way out of it, and lets latecomers overtake. */
const QUEUE_PER_DEAD_END_NODE = 0.5;

/** A jam is where this share of the nodes hold agents that stand still. Next to nobody may set out through it. */
const JAMMED = 0.5;
const SHARE_IN_JAM = 0.1;
// In a typical trip's time: what each agent in a jam takes off the limit of its gate, and the share that grows back.
const BLAME = 0.5;
const RECOVERY = 0.1;
const LEAST_SHARE = 0.2;

/** How many agents may be on their way through each node. It learns from jams, for each bottleneck by itself. */
export class Capacities {
  private readonly limits: Float32Array;
  private readonly highestLimits: Float32Array;
  /** For each agent under way, the node of its route that was fullest when it set out. */
  private readonly gates: Int32Array;

  constructor(
    private readonly delays: DensityMap,
    { passageLengths, deadEndSizes }: Floor,
    private readonly traffic: Traffic,
    agents: number,
    private readonly tripLength: number,
    hasRoads: boolean,
  ) {
    const underWay = AGENTS_PER_TRIP_STEP[hasRoads ? 'onRoads' : 'usual'] * tripLength;
    this.limits = new Float32Array(passageLengths.length);
    for (let node = 0; node < passageLengths.length; node++) {
      const passage = passageLengths[node];
      this.limits[node] = Math.min(
        underWay + QUEUE + CONVOY_PER_NODE * passage,
        deadEndLimit(deadEndSizes[node], passage, tripLength),
      );
    }
    this.highestLimits = this.limits.slice();
    this.gates = new Int32Array(agents);
  }

  /** 1 or more if the node is full. */
  loadOf(node: number): number {
    return this.traffic.flowInto(node) / (this.limits[node] * (this.delays.levels[node] > JAMMED ? SHARE_IN_JAM : 1));
  }

  noteRoute(agent: number, route: Int32Array): void {
    let fullest = -1;
    for (const node of route) {
      const load = this.traffic.flowInto(node) / this.limits[node];
      if (load <= fullest) continue;
      fullest = load;
      this.gates[agent] = node;
    }
  }

  /** `share` is the part of its time that an agent on this node is losing. */
  noteDelay(node: number, share: number): void {
    this.delays.count(node, share);
  }

  /** Learns from the delays of the last `steps`. */
  adapt(nodes: Int32Array, idle: Uint8Array, steps: number): void {
    const { limits, highestLimits, gates, delays } = this;
    const trips = steps / this.tripLength;
    delays.update(steps);
    for (let agent = 0; agent < nodes.length; agent++) {
      if (idle[agent] === 0 && delays.levels[nodes[agent]] > JAMMED) limits[gates[agent]] -= trips * BLAME;
    }
    for (let node = 0; node < limits.length; node++) {
      const highest = highestLimits[node];
      if (limits[node] === highest) continue;
      limits[node] = Math.min(highest, Math.max(highest * LEAST_SHARE, limits[node] + trips * RECOVERY * highest));
    }
  }
}

/** At best, a dead end serves one agent for each of its nodes in the time that it takes to go in and out again. */
function deadEndLimit(size: number, passageLength: number, tripLength: number): number {
  if (size === 0) return Number.POSITIVE_INFINITY;
  const inAndOut = 2 * passageLength + 1;
  return size * (tripLength / inAndOut + QUEUE_PER_DEAD_END_NODE);
}
