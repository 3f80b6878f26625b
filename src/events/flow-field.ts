import type { EdgeAmounts } from './events.js';

interface PendingDelta {
  readonly delta: EdgeAmounts;
  readonly earlier: PendingDelta | null;
}

/**
 * The immutable flow on every edge. A step changes few edges, so the field is a shared base plus the deltas since,
 * which are folded into a new base only once that copy has paid for itself.
 */
export class FlowField {
  private constructor(
    private readonly edgeCount: number,
    private readonly base: Int32Array | null,
    private readonly pending: PendingDelta | null,
    private readonly pendingSize: number,
  ) {}

  static empty(cells: number): FlowField {
    return new FlowField(cells * 4, null, null, 0);
  }

  plus(delta: EdgeAmounts): FlowField {
    const size = this.pendingSize + delta.edges.length + 1;
    const sum = new FlowField(this.edgeCount, this.base, { delta, earlier: this.pending }, size);
    return size < this.edgeCount ? sum : new FlowField(this.edgeCount, sum.toArray(), null, 0);
  }

  /** A new array of the flow on each edge (`cell * 4 + direction`), in 1/4096 of an agent. */
  toArray(): Int32Array {
    const flows = this.base?.slice() ?? new Int32Array(this.edgeCount);
    for (let link = this.pending; link !== null; link = link.earlier) addAmounts(flows, link.delta);
    return flows;
  }

  /** The edges that carry flow. */
  toSparse(): EdgeAmounts {
    const flows = this.base === null && this.pending === null ? new Int32Array(0) : this.toArray();
    const edges = new Int32Array(flows.length);
    let count = 0;
    for (let edge = 0; edge < flows.length; edge++) {
      const flow = flows[edge];
      edges[count] = edge;
      flows[count] = flow;
      count += +(flow !== 0);
    }
    return { edges: edges.subarray(0, count), amounts: flows.subarray(0, count) };
  }
}

function addAmounts(flows: Int32Array, { edges, amounts }: EdgeAmounts): void {
  for (let i = 0; i < edges.length; i++) flows[edges[i]] += amounts[i];
}
