import type { Graph } from '../core/graph.js';
import { SETTLED, VALUE_MASK, writeScores } from '../search/entries.js';
import { reserve } from '../search/tables.js';

/**
 * TFO's guide heuristic (paper §3.2): the distance to the nearest cell of the agent's path, plus what is left of the
 * path from there. It spreads out from the path ring by ring, only as far as the agent strays.
 */
export class PathHeuristics {
  private readonly tables: Uint16Array[] = [];
  /** Each node's distance from the path, saturating. Kept only if asked for. */
  private readonly offsets: Uint8Array[] = [];
  /** The outermost ring, nearest the goal first, and how far out it is. Null for an agent without a path. */
  private readonly rings: (Int32Array | null)[];
  private readonly radii: Int32Array;
  private readonly nextRing: Int32Array;
  /** Copied in to clear a table: on shared memory that is several times faster than `fill`. */
  private readonly emptyTable: Uint16Array;

  constructor(
    private readonly graph: Graph,
    agents: number,
    keepOffsets: boolean,
  ) {
    // Whole words, so that copies between tables are aligned.
    const length = (graph.size + 4) & ~3;
    const buffer = reserve(agents * length * PathHeuristics.bytesPerNode(keepOffsets));
    for (let agent = 0; agent < agents; agent++) {
      this.tables.push(new Uint16Array(buffer, agent * length * 2, length));
      if (keepOffsets) this.offsets.push(new Uint8Array(buffer, (agents * 2 + agent) * length, length));
    }
    this.rings = new Array(agents).fill(null);
    this.emptyTable = new Uint16Array(length).fill(SETTLED, graph.size);
    this.radii = new Int32Array(agents);
    this.nextRing = new Int32Array(graph.size);
  }

  static bytesPerNode(keepOffsets: boolean): number {
    return keepOffsets ? 3 : 2;
  }

  has(agent: number): boolean {
    return this.rings[agent] !== null;
  }

  drop(agent: number): void {
    this.rings[agent] = null;
  }

  /** `path` runs from the agent to its goal. */
  follow(agent: number, path: Int32Array): void {
    const table = this.tables[agent];
    const ring = path.toReversed();
    table.set(this.emptyTable);
    for (let remaining = 0; remaining < ring.length; remaining++) table[ring[remaining]] = SETTLED | remaining;
    this.keepRing(agent, ring, 0);
  }

  score(agent: number, node: number, scores: Int32Array): void {
    while (!writeScores(this.tables[agent], null, this.graph.neighbours, node, scores, agent * 4)) this.spread(agent);
  }

  /** How far a node is from the agent's path. It must have been scored, or be next to one that was. */
  offsetOf(agent: number, node: number): number {
    return this.offsets[agent][node];
  }

  private spread(agent: number): void {
    const { nextRing } = this;
    const { neighbours } = this.graph;
    const table = this.tables[agent];
    const ring = this.rings[agent] as Int32Array;
    let count = 0;
    for (let i = 0; i < ring.length; i++) {
      const value = SETTLED | ((table[ring[i]] + 1) & VALUE_MASK);
      for (let direction = 0; direction < 4; direction++) {
        const node = neighbours[ring[i] * 4 + direction];
        if (table[node] !== 0) continue;
        table[node] = value;
        nextRing[count++] = node;
      }
    }
    this.keepRing(agent, nextRing.slice(0, count), this.radii[agent] + 1);
  }

  private keepRing(agent: number, ring: Int32Array, radius: number): void {
    this.rings[agent] = ring;
    this.radii[agent] = radius;
    if (this.offsets.length > 0) for (const node of ring) this.offsets[agent][node] = Math.min(radius, 255);
  }
}
