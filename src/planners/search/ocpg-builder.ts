import { opposite } from '../../domain/grid.js';
import { lowestBit, type Ocpg } from '../../domain/ocpg.js';
import { type Random, randomBelow } from '../../domain/random.js';
import type { Graph } from '../core/graph.js';
import { riseBetween } from './entries.js';
import type { Tables } from './tables.js';

/**
 * Phase 2 of Algorithm 2, mirrored. The search ran from the goal, so the OCPG is what the start reaches along tight
 * edges: those whose cost is exactly the fall in the heuristic. The table must be fresh, under unchanged costs.
 */
export class OcpgBuilder {
  /** The nodes of the graph or path last built. */
  readonly nodes: Int32Array;
  private readonly exits: Uint8Array;
  private readonly included: Uint8Array;

  constructor(
    private readonly graph: Graph,
    private readonly costs: Int32Array,
    private readonly tables: Tables,
    private readonly forks: Random,
  ) {
    this.nodes = new Int32Array(graph.size);
    this.exits = new Uint8Array(graph.size);
    this.included = new Uint8Array(graph.size);
  }

  allPaths(slot: number, start: number): Ocpg {
    const { nodes, exits, included } = this;
    const { neighbours } = this.graph;
    nodes[0] = start;
    let count = 1;
    for (let i = 0; i < count; i++) {
      const tight = this.tightExits(slot, nodes[i]);
      exits[i] = tight;
      for (let rest = tight; rest !== 0; rest &= rest - 1) {
        const child = neighbours[nodes[i] * 4 + lowestBit(rest)];
        if (included[child] !== 0) continue;
        included[child] = 1;
        nodes[count++] = child;
      }
    }
    for (let i = 0; i < count; i++) included[nodes[i]] = 0;
    return this.finish(start, count);
  }

  /** One cheapest path, chosen at random at each fork. */
  onePath(slot: number, start: number): Ocpg {
    const { nodes, exits } = this;
    let count = 0;
    for (let node = start; ; ) {
      let tight = this.tightExits(slot, node);
      while ((tight & (tight - 1)) !== 0) tight &= ~(1 << randomBelow(this.forks, 4));
      nodes[count] = node;
      exits[count++] = tight;
      if (tight === 0) return this.finish(start, count);
      node = this.graph.neighbours[node * 4 + lowestBit(tight)];
    }
  }

  private tightExits(slot: number, node: number): number {
    const { costs } = this;
    const { neighbours, size: wall } = this.graph;
    const table = this.tables.table(slot);
    const highs = this.tables.highs(slot);
    let tight = 0;
    let downhill = 0;
    for (let direction = 0; direction < 4; direction++) {
      const child = neighbours[node * 4 + direction];
      const fall = riseBetween(table, highs, child, node);
      const isSettled = (table[child] >> 15) & +(child !== wall);
      tight |= (+(fall === costs[child * 4 + opposite(direction)]) & isSettled) << direction;
      downhill |= (+(fall > 0) & isSettled) << direction;
    }
    // Where a path's cost has saturated, the search did not read the costs, and no edge need be tight.
    return tight === 0 ? downhill : tight;
  }

  private finish(start: number, count: number): Ocpg {
    return Object.freeze({ start: this.graph.cellOf[start], exits: this.exits.slice(0, count) });
  }
}
