import type { Graph } from '../core/graph.js';

/** Walks outwards from an agent, nearest nodes first, with what the best of the shortest ways to each costs in traffic. */
export class Approaches {
  /** The nodes walked, ever. */
  work = 0;
  private readonly queue: Int32Array;
  private readonly totals: Int32Array;
  private readonly headings: Uint8Array;
  /** `firstMark` plus each node's distance. Lower marks are from earlier walks. */
  private readonly marks: Float64Array;
  private firstMark = 0;

  constructor(
    private readonly graph: Graph,
    private readonly costs: Int32Array,
    private readonly turnCost: number,
    private readonly maxNodes: number,
  ) {
    this.queue = new Int32Array(graph.size);
    this.totals = new Int32Array(graph.size + 1);
    this.headings = new Uint8Array(graph.size + 1);
    this.marks = new Float64Array(graph.size + 1);
    this.marks[graph.size] = Number.POSITIVE_INFINITY;
  }

  /**
   * Calls `visit` on each node that has a `place`. It returns the cost past which nothing more is of interest.
   * False if the walk was cut short at `maxNodes`.
   */
  walk(
    start: number,
    heading: number,
    places: readonly unknown[],
    visit: (node: number, cost: number) => number,
  ): boolean {
    const { queue, totals, headings, marks, costs, turnCost } = this;
    const { neighbours, size } = this.graph;
    this.firstMark += size + 1;
    const { firstMark } = this;
    queue[0] = start;
    totals[start] = 0;
    headings[start] = heading;
    marks[start] = firstMark;
    let limit = Number.POSITIVE_INFINITY;
    let count = 1;
    for (let i = 0; i < count && count < this.maxNodes; i++) {
      const node = queue[i];
      const total = totals[node];
      if (total > limit) continue;
      if (places[node] !== null) limit = visit(node, total);
      const mark = marks[node] + 1;
      const facing = headings[node];
      for (let side = 0; side < 4; side++) {
        const next = neighbours[node * 4 + side];
        const isNew = marks[next] < firstMark;
        if (!isNew && marks[next] !== mark) continue;
        const cost =
          total +
          costs[next * 4 + (side ^ 2)] +
          (side === facing ? 0 : side === (facing ^ 2) ? turnCost * 2 : turnCost);
        if (isNew) queue[count++] = next;
        else if (cost >= totals[next]) continue;
        marks[next] = mark;
        totals[next] = cost;
        headings[next] = side;
      }
    }
    this.work += count;
    return count < this.maxNodes;
  }
}
