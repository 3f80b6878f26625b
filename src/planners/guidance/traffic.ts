import { type Grid, opposite } from '../../domain/grid.js';
import { FLOW_UNIT, type Ocpg, OcpgFlow } from '../../domain/ocpg.js';
import type { Graph } from '../core/graph.js';
import type { GuidanceChanges } from '../core/planner.js';
import { MAX_NARROW_COST } from '../search/entries.js';
import type { KernelGraph } from '../search/kernel-graph.js';
import { DeltaBuilder } from './delta-builder.js';

/**
 * What traffic adds to the cost of the edge from u to v. Flows are in agents: `along` is f(u,v), `against` is f(v,u),
 * and `arriving` is all the flow into v. The result is rounded down and kept from 0 to `maxEdgeCost`.
 */
export type TrafficCost = (along: number, against: number, arriving: number) => number;

/** A traffic cost that may also depend on the edge itself, named by its place in `costs`. */
export type EdgeTrafficCost = (along: number, against: number, arriving: number, edge: number) => number;

/** Eq. (1), before its floor. Flows are multiples of 1/4096, so doubles hold the result exactly. */
export const paperTrafficCost: TrafficCost = (along, against, arriving) => (along + 1) * against + arriving / 2;

/** Past this share of the nodes, it pays to refresh them in the order of memory. */
const MANY_STALE = 1 / 16;

interface TrafficHooks {
  /** Without it, `takeChanges` has nothing to tell. */
  readonly reportsFlow: boolean;
  /** Called as edges become dear, before any search sees them. */
  onJam?(): void;
}

/** The agents' OCPGs, the flow field that they sum to (paper §4.2), and the edge costs that follow from it. */
export class Traffic {
  /** At `node * 4 + direction`, the cost of the edge that arrives at the node from that direction. */
  readonly costs: Int32Array;
  /** The flow on the same edges. */
  private readonly inflows: Int32Array;
  private readonly ocpgs: (Ocpg | null)[];
  private readonly flow: OcpgFlow;
  private readonly dearEdges: Int32Array;
  private readonly leastCost: number;
  private readonly staleNodes: Int32Array;
  private readonly isStale: Uint8Array;
  private staleCount = 0;
  private readonly changedAgents = new Set<number>();
  private readonly delta: DeltaBuilder;

  constructor(
    grid: Grid,
    private readonly graph: Graph,
    agents: number,
    { costs, dearEdges, leastCost }: KernelGraph,
    private readonly trafficCost: EdgeTrafficCost,
    private readonly maxCost: number,
    private readonly hooks: TrafficHooks = { reportsFlow: true },
  ) {
    this.costs = costs;
    this.dearEdges = dearEdges;
    this.leastCost = leastCost;
    this.inflows = new Int32Array((graph.size + 1) * 4);
    this.ocpgs = new Array(agents).fill(null);
    this.flow = new OcpgFlow(grid);
    this.staleNodes = new Int32Array(graph.size);
    this.isStale = new Uint8Array(graph.size);
    this.delta = new DeltaBuilder(hooks.reportsFlow ? grid.blocked.length * 4 : 0);
    for (let node = 0; trafficCost !== paperTrafficCost && node < graph.size; node++) this.invalidateCosts(node);
  }

  /** Steps (1) and (3) of UpdateOCPG: the old graph's flow goes out and the new one's comes in. */
  replace(agent: number, ocpg: Ocpg | null): void {
    const old = this.ocpgs[agent];
    if (old === ocpg) return;
    if (old !== null) this.addFlow(old, -1);
    if (ocpg !== null) this.addFlow(ocpg, 1);
    this.ocpgs[agent] = ocpg;
    if (this.hooks.reportsFlow) this.changedAgents.add(agent);
  }

  /** For a cost that depends on more than the flow: has the next refresh recompute the edges into a node. */
  invalidateCosts(node: number): void {
    if (this.isStale[node] !== 0) return;
    this.isStale[node] = 1;
    this.staleNodes[this.staleCount++] = node;
  }

  /** Brings `costs` up to date, at the nodes whose flow has changed. */
  refreshCosts(): void {
    const { costs, inflows, staleNodes, isStale } = this;
    const { neighbours } = this.graph;
    if (this.staleCount > isStale.length * MANY_STALE) this.sortStale();
    let newlyDear = 0;
    for (let i = 0; i < this.staleCount; i++) {
      const at = staleNodes[i] * 4;
      isStale[staleNodes[i]] = 0;
      const arriving = inflows[at] + inflows[at + 1] + inflows[at + 2] + inflows[at + 3];
      for (let side = 0; side < 4; side++) {
        const against = inflows[neighbours[at + side] * 4 + opposite(side)];
        const cost = this.edgeCost(inflows[at + side], against, arriving, at + side);
        newlyDear += +(cost > MAX_NARROW_COST) - +(costs[at + side] > MAX_NARROW_COST);
        // A write would take the line out of every searching thread's cache.
        if (cost !== costs[at + side]) costs[at + side] = cost;
      }
    }
    this.dearEdges[0] += newlyDear;
    this.staleCount = 0;
    if (newlyDear > 0) this.hooks.onJam?.();
  }

  /** The flow from a node in a direction, in agents. */
  flowOut(node: number, direction: number): number {
    return this.inflows[this.graph.neighbours[node * 4 + direction] * 4 + opposite(direction)] / FLOW_UNIT;
  }

  /** All the flow into a node, in agents. */
  flowInto(node: number): number {
    const { inflows } = this;
    return (inflows[node * 4] + inflows[node * 4 + 1] + inflows[node * 4 + 2] + inflows[node * 4 + 3]) / FLOW_UNIT;
  }

  /** The agents whose OCPGs pass any of these nodes. */
  agentsThrough(nodes: readonly number[]): number[] {
    const { flow } = this;
    const cells = new Set(nodes.filter((node) => this.flowInto(node) > 0).map((node) => this.graph.cellOf[node]));
    if (cells.size === 0) return [];
    return this.ocpgs.flatMap((ocpg, agent) => {
      const isThrough =
        ocpg && flow.propagate(ocpg) && flow.cells.subarray(0, flow.cellCount).some((cell) => cells.has(cell));
      return isThrough ? [agent] : [];
    });
  }

  /** What has changed since the last call. */
  takeChanges(): GuidanceChanges {
    const ocpgs: [agent: number, ocpg: Ocpg | null][] = [];
    for (const agent of this.changedAgents) ocpgs.push([agent, this.ocpgs[agent]]);
    this.changedAgents.clear();
    return { ocpgs, flowDelta: this.delta.take() };
  }

  private sortStale(): void {
    const { staleNodes, isStale } = this;
    for (let node = 0, count = 0; count < this.staleCount; count += isStale[node++]) staleNodes[count] = node;
  }

  private edgeCost(along: number, against: number, arriving: number, edge: number): number {
    const traffic = this.trafficCost(along / FLOW_UNIT, against / FLOW_UNIT, arriving / FLOW_UNIT, edge);
    if (traffic >= this.maxCost - this.leastCost) return this.maxCost;
    if (traffic >= 0) return this.leastCost + (traffic | 0);
    if (traffic < 0) return this.leastCost;
    throw new Error(`the traffic cost is ${traffic}, not a number`);
  }

  private addFlow(ocpg: Ocpg, sign: number): void {
    const { flow, inflows, delta } = this;
    const { reportsFlow } = this.hooks;
    const { nodeOf, neighbours } = this.graph;
    flow.propagate(ocpg);
    const { cells, edges, amounts } = flow;
    for (let i = 0; i < flow.edgeCount; i++) {
      const direction = edges[i] & 3;
      const head = neighbours[nodeOf[edges[i] >> 2] * 4 + direction];
      const amount = Math.imul(sign, amounts[i]);
      inflows[head * 4 + opposite(direction)] += amount;
      if (reportsFlow) delta.add(edges[i], amount);
    }
    for (let i = 0; i < flow.cellCount; i++) this.invalidateCosts(nodeOf[cells[i]]);
  }
}
