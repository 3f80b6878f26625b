import type { Column } from './columns.js';
import { freeNeighbour, type Grid, NO_CELL } from './grid.js';

/**
 * An Optimal-Cost Path Graph (paper §4.1): every cheapest way from `start` to the agent's goal.
 *
 * `exits` has one entry for each cell of the graph, with bit d set if the edge in direction d belongs to it. Cells
 * come in the order that a breadth-first walk from `start` meets them, trying directions in ascending order, so the
 * cells themselves need not be stored. The goal is the one cell without exits.
 */
export interface Ocpg {
  readonly start: number;
  readonly exits: Column;
}

/** One agent's worth of flow. Integers make removal exact and the floor in Eq. (1) stable. */
export const FLOW_UNIT = 4096;

const EXIT_COUNT = Uint8Array.of(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);

/** Algorithm 3: one unit of flow propagated over an OCPG. The results stay valid until the next `propagate`. */
export class OcpgFlow {
  /** The graph's cells, in the order of its `exits`, and the flow that reaches each (a whole unit at the start). */
  cells = new Int32Array(0);
  weights = new Int32Array(0);
  cellCount = 0;
  /** The graph's edges, as `cell * 4 + direction`, and the flow along each. */
  edges = new Int32Array(0);
  amounts = new Int32Array(0);
  edgeCount = 0;

  /** READY(n) of the paper: the parents that have not yet passed their flow on. */
  private unmergedParents = new Uint8Array(0);
  private open = new Int32Array(0);
  /** A cell's place in `cells`. Stale entries are told apart by looking there. */
  private readonly places: Int32Array;
  private readonly freeExits: Uint8Array;
  private readonly offsets: Int32Array;

  constructor(grid: Grid) {
    this.places = new Int32Array(grid.blocked.length);
    this.offsets = Int32Array.of(1, grid.width, -1, -grid.width);
    this.freeExits = new Uint8Array(grid.blocked.length);
    for (let cell = 0; cell < grid.blocked.length; cell++) {
      if (grid.blocked[cell] !== 0) continue;
      for (let direction = 0; direction < 4; direction++) {
        if (freeNeighbour(grid, cell, direction) !== NO_CELL) this.freeExits[cell] |= 1 << direction;
      }
    }
  }

  /** False, with no cells or edges, unless `ocpg` is an acyclic graph over free cells. */
  propagate(ocpg: Ocpg): boolean {
    this.reserve(ocpg.exits.length);
    if (this.findCells(ocpg) && this.splitAndMerge(ocpg.exits)) return true;
    this.cellCount = 0;
    this.edgeCount = 0;
    return false;
  }

  private findCells({ start, exits }: Ocpg): boolean {
    const { cells, weights, unmergedParents, places, freeExits, offsets } = this;
    if (exits.length === 0 || !(start >= 0 && start < places.length)) return false;
    cells[0] = start;
    places[start] = 0;
    unmergedParents[0] = 0;
    let count = 1;
    for (let i = 0; i < count; i++) {
      if ((exits[i] & ~freeExits[cells[i]]) !== 0) return false;
      for (let rest = exits[i]; rest !== 0; rest &= rest - 1) {
        const child = cells[i] + offsets[lowestBit(rest)];
        const place = places[child];
        if (place < count && cells[place] === child) {
          unmergedParents[place]++;
          continue;
        }
        if (count === exits.length) return false;
        places[child] = count;
        unmergedParents[count] = 1;
        weights[count] = 0;
        cells[count++] = child;
      }
    }
    this.cellCount = count;
    return count === exits.length && unmergedParents[0] === 0;
  }

  private splitAndMerge(exits: Column): boolean {
    const { cells, weights, edges, amounts, unmergedParents, open, places, offsets } = this;
    weights[0] = FLOW_UNIT;
    open[0] = 0;
    let opened = 1;
    let edgeCount = 0;
    for (let i = 0; i < opened; i++) {
      const parent = open[i];
      let unshared = weights[parent];
      for (let rest = exits[parent]; rest !== 0; rest &= rest - 1) {
        // Dividing what is left, rounded down, conserves the unit: later directions get the remainder.
        const share = (unshared / EXIT_COUNT[rest]) | 0;
        unshared -= share;
        const direction = lowestBit(rest);
        edges[edgeCount] = cells[parent] * 4 + direction;
        amounts[edgeCount++] = share;
        const child = places[cells[parent] + offsets[direction]];
        weights[child] += share;
        if (--unmergedParents[child] === 0) open[opened++] = child;
      }
    }
    this.edgeCount = edgeCount;
    return opened === exits.length;
  }

  private reserve(cellCount: number): void {
    if (cellCount <= this.cells.length) return;
    const capacity = cellCount * 2;
    this.cells = new Int32Array(capacity);
    this.weights = new Int32Array(capacity);
    this.open = new Int32Array(capacity);
    this.unmergedParents = new Uint8Array(capacity);
    this.edges = new Int32Array(capacity * 4);
    this.amounts = new Int32Array(capacity * 4);
  }
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & ~(bits - 1));
}
