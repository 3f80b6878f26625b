import { lowestBit } from '../../domain/ocpg.js';
import type { EdgeAmounts } from '../../events/events.js';

/** Sums a step's changes of flow by edge. A bitmap of the touched edges gives them back in order without sorting. */
export class DeltaBuilder {
  private readonly sums: Int32Array;
  private readonly touched: Int32Array;
  /** Where `take` gathers its result, whose size it learns only on the way. */
  private readonly edges: Int32Array;
  private readonly amounts: Int32Array;

  constructor(edges: number) {
    this.sums = new Int32Array(edges);
    this.touched = new Int32Array(Math.ceil(edges / 32));
    this.edges = new Int32Array(edges);
    this.amounts = new Int32Array(edges);
  }

  add(edge: number, amount: number): void {
    this.sums[edge] += amount;
    this.touched[edge >> 5] |= 1 << edge;
  }

  take(): EdgeAmounts {
    const count = this.takeSums(this.takeTouched());
    return { edges: this.edges.slice(0, count), amounts: this.amounts.slice(0, count) };
  }

  /** A pass by itself, so that its mispredicted branches do not keep the cache misses of the next from overlapping. */
  private takeTouched(): number {
    const { touched, edges } = this;
    let count = 0;
    for (let word = 0; word < touched.length; word++) {
      for (let rest = touched[word]; rest !== 0; rest &= rest - 1) edges[count++] = (word << 5) | lowestBit(rest);
    }
    touched.fill(0);
    return count;
  }

  /** Keeps the edges whose changes did not cancel out. */
  private takeSums(touchedCount: number): number {
    const { sums, edges, amounts } = this;
    let count = 0;
    for (let i = 0; i < touchedCount; i++) {
      const edge = edges[i];
      const sum = sums[edge];
      sums[edge] = 0;
      edges[count] = edge;
      amounts[count] = sum;
      count += +(sum !== 0);
    }
    return count;
  }
}
