import type { Graph } from '../core/graph.js';

/** Enough to even out a queue at a door, so that only a wider crowd stands out. */
const BLUR_PASSES = 8;
const MEMORY = 0.5;

/** How thickly agents of some kind have lately stood around each node: 1 where every node holds one all the time. */
export class DensityMap {
  readonly levels: Float32Array;
  private readonly counts: Float32Array;
  private readonly spare: Float32Array;
  /** The nodes that the blur can reach. On a vast floor they are few. */
  private readonly near: Int32Array;
  private readonly isNear: Uint8Array;

  /** A node that has held no more than `least` agents on average counts as empty. */
  constructor(
    private readonly graph: Graph,
    private readonly least: number,
  ) {
    this.counts = new Float32Array(graph.size);
    this.spare = new Float32Array(graph.size);
    this.levels = new Float32Array(graph.size);
    this.near = new Int32Array(graph.size);
    this.isNear = new Uint8Array(graph.size + 1).fill(1, graph.size);
  }

  count(node: number, agents: number): void {
    this.counts[node] += agents;
  }

  /** Takes in what has been counted over some steps. */
  update(steps: number): void {
    const { counts, spare, levels, isNear } = this;
    const near = this.findNear(this.least * steps);
    for (let pass = 0; pass < BLUR_PASSES; pass += 2) {
      this.blur(near, counts, spare);
      this.blur(near, spare, counts);
    }
    for (let node = 0; node < levels.length; node++) {
      if (levels[node] + counts[node] > 0) levels[node] = levels[node] * MEMORY + (counts[node] / steps) * (1 - MEMORY);
    }
    for (let i = 0; i < near.length; i++) counts[near[i]] = spare[near[i]] = isNear[near[i]] = 0;
  }

  private findNear(leastCount: number): Int32Array {
    const { counts, near, isNear } = this;
    const { neighbours } = this.graph;
    let count = 0;
    for (let node = 0; node < counts.length; node++) {
      if (counts[node] > leastCount) {
        isNear[node] = 1;
        near[count++] = node;
      } else if (counts[node] > 0) counts[node] = 0;
    }
    for (let ring = 0, i = 0; ring < BLUR_PASSES; ring++) {
      for (const end = count; i < end; i++) {
        for (let side = 0; side < 4; side++) {
          const next = neighbours[near[i] * 4 + side];
          if (isNear[next] !== 0) continue;
          isNear[next] = 1;
          near[count++] = next;
        }
      }
    }
    return near.subarray(0, count);
  }

  private blur(nodes: Int32Array, from: Float32Array, to: Float32Array): void {
    const { neighbours, size } = this.graph;
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      let sum = from[node];
      for (let side = 0; side < 4; side++) {
        const next = neighbours[node * 4 + side];
        sum += from[next === size ? node : next];
      }
      to[node] = sum / 5;
    }
  }
}
