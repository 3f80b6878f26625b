import type { Ocpg } from '../../domain/ocpg.js';
import { turnsBetween } from '../core/turning.js';
import type { RouteFinder } from './route-finder.js';
import type { Searches, SearchParts } from './searches.js';

/** By the four bits of a side; see `kernel/regrets.ts`. */
const REGRETS = Uint8Array.of(112, 96, 80, 64, 56, 48, 40, 32, 28, 24, 20, 16, 12, 8, 4, 0);

/** Searches over cell and heading. They cannot be resumed, so a table that falls short is made afresh. */
export class HeadingSearches implements Searches {
  readonly nodes: Int32Array;
  private readonly exits: Uint8Array;
  /** A node's place in `nodes`. Stale entries are told apart by looking there. */
  private readonly places: Int32Array;

  constructor(
    protected readonly parts: SearchParts,
    protected readonly routes: RouteFinder,
  ) {
    const { size } = parts.graph;
    this.nodes = new Int32Array(size);
    this.exits = new Uint8Array(size);
    this.places = new Int32Array(size);
  }

  start(slot: number, agent: number): void {
    this.extend(slot, agent, this.parts.fleet.planEnds[agent]);
  }

  extend(slot: number, agent: number, node: number): void {
    const { tables, fleet } = this.parts;
    this.routes.addTable(tables.addressOf(slot), fleet.goals[agent], fleet.nodes[agent], node);
  }

  finish(consume?: (index: number) => void): void {
    this.routes.finish(consume);
  }

  score(slot: number, agent: number, node: number, scores: Int32Array): boolean {
    const entry = this.entryIn(this.parts.tables.table(slot), node);
    for (let side = 0; side < 4; side++) scores[agent * 4 + side] = REGRETS[(entry >> (side * 4)) & 15] - 1;
    return entry !== 0;
  }

  /** Always one path: the cheapest ways with turns need not make an acyclic graph of cells. */
  ocpg(slot: number, agent: number): Ocpg {
    const { nodes, exits, places } = this;
    const { graph, fleet, tables } = this.parts;
    const table = tables.table(slot);
    let heading = fleet.headings[agent];
    let count = 0;
    const start = this.entryIn(table, fleet.nodes[agent]) === 0 ? fleet.planEnds[agent] : fleet.nodes[agent];
    for (let node = start; ; node = graph.neighbours[node * 4 + heading]) {
      // Rounding can make a loop look as cheap as turning on the spot.
      if (places[node] < count && nodes[places[node]] === node) count = places[node];
      places[node] = count;
      nodes[count] = node;
      if (node === this.targetOf(agent)) break;
      heading = this.bestExit(this.entryIn(table, node), heading);
      exits[count++] = 1 << heading;
    }
    exits[count++] = 0;
    return Object.freeze({ start: graph.cellOf[nodes[0]], exits: exits.slice(0, count) });
  }

  /** The node to which the agent's table leads. */
  targetOf(agent: number): number {
    return this.parts.fleet.goals[agent];
  }

  protected entryIn(table: Uint16Array, node: number): number {
    return table[node];
  }

  private bestExit(entry: number, heading: number): number {
    let best = Number.POSITIVE_INFINITY;
    for (let side = 0; side < 4; side++) {
      const cost = REGRETS[(entry >> (side * 4)) & 15] + turnsBetween(heading, side) * this.routes.turnCost;
      best = Math.min(best, cost * 4 + side);
    }
    return best & 3;
  }
}
