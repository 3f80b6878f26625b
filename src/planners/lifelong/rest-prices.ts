import type { Graph } from '../core/graph.js';
import type { Traffic } from '../guidance/traffic.js';
import type { Arena } from '../threads/arena.js';
import { REST_STRIDE, REST_WAIT } from '../window/repairer.js';
import type { Floor } from './floor.js';

// In sixteenths of a step, and less than an agent under way pays for a wait.
const LINGERING = 12;
const MAX_PARKING = 12;
/** For each agent a step that is expected on a node. In a passage it is twice this. */
const PARKING_PER_RATE = 32;

/** What agents with no goal to make for pay in the window, so that they keep out of the way. */
export class RestPrices {
  /** An agent's next goal is not known until it reaches this one, but in a dead end it will most likely want to leave. */
  readonly leaving: Uint8Array;
  /** An idle agent pays for standing where traffic is expected. */
  readonly parking: Uint8Array;
  /** Whether each node's prices all follow from its price for waiting. */
  private isPriced = false;

  constructor(
    arena: Arena,
    private readonly graph: Graph,
    private readonly floor: Floor,
    private readonly traffic: Traffic,
    private readonly tripLength: number,
    private readonly clearsDeadEnds: boolean,
  ) {
    const leaving = arena.bytes((graph.size + 1) * REST_STRIDE);
    floor.waysOut.forEach((wayOut, node) => {
      if (wayOut < 0) return;
      for (let side = 0; side < 4; side++) if (side !== wayOut) leaving[node * REST_STRIDE + side] = LINGERING * 2;
      leaving[node * REST_STRIDE + REST_WAIT] = LINGERING;
      leaving[graph.neighbours[node * 4 + wayOut] * REST_STRIDE + (wayOut ^ 2)] = LINGERING * 2;
    });
    this.leaving = leaving;
    this.parking = arena.bytes((graph.size + 1) * REST_STRIDE);
  }

  updateParking(): void {
    const { parking, graph, floor, traffic, tripLength } = this;
    for (let node = 0; node < graph.size; node++) {
      const perRate = PARKING_PER_RATE * (floor.passageLengths[node] > 0 ? 2 : 1);
      const price = Math.min(MAX_PARKING, Math.floor((perRate * traffic.flowInto(node)) / tripLength));
      if (this.isPriced && parking[node * REST_STRIDE + REST_WAIT] === price) continue;
      parking[node * REST_STRIDE + REST_WAIT] = price;
      for (let side = 0; side < 4; side++)
        parking[graph.neighbours[node * 4 + side] * REST_STRIDE + (side ^ 2)] = price + 1;
    }
    if (this.clearsDeadEnds) this.priceWantedDeadEnds();
    else this.isPriced = true;
  }

  /** An idle agent leaves a dead end that somebody is bound for. */
  private priceWantedDeadEnds(): void {
    const { parking, leaving, graph, floor, traffic } = this;
    floor.waysOut.forEach((wayOut, node) => {
      if (wayOut < 0 || traffic.flowInto(node) === 0) return;
      parking.set(leaving.subarray(node * REST_STRIDE, (node + 1) * REST_STRIDE), node * REST_STRIDE);
      parking[graph.neighbours[node * 4 + wayOut] * REST_STRIDE + (wayOut ^ 2)] = LINGERING * 2;
    });
  }
}
