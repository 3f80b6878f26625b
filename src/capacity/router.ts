import { freeCells, freeNeighbour, type Grid, NO_CELL } from '../domain/grid.js';
import { MinHeap } from '../domain/min-heap.js';
import type { Demand } from './demand.js';

/** What a step costs: the price of the cell on which it ends, plus `move`. */
export interface Prices {
  readonly cells: Float64Array;
  readonly move: number;
}

/** Sends all the legs that end on one goal along their cheapest paths, by Dijkstra's search from the goal. */
export class Router {
  readonly free: Int32Array;
  /** The cells settled so far, by all searches. */
  work = 0;
  /** Four for each cell. A wall is the cell itself, which is always seen already. */
  private readonly neighbours: Int32Array;
  private readonly seenIn: Int32Array;
  private search = 0;
  /** Of the latest search: the cells in the order settled, and for each cell the next one towards the goal. */
  private readonly order: Int32Array;
  private settled = 0;
  private readonly nexts: Int32Array;
  /** The share of the goal's legs that start on each cell, and later that pass it. */
  private readonly flows: Float64Array;
  /** A cell's price is the same from every side, so its first key is its last. */
  private readonly heap: MinHeap;

  constructor(
    grid: Grid,
    private readonly demand: Demand,
  ) {
    const cells = grid.blocked.length;
    this.free = freeCells(grid);
    this.neighbours = new Int32Array(cells * 4);
    for (const cell of this.free) {
      for (let direction = 0; direction < 4; direction++) {
        const next = freeNeighbour(grid, cell, direction);
        this.neighbours[cell * 4 + direction] = next === NO_CELL ? cell : next;
      }
    }
    this.seenIn = new Int32Array(cells);
    this.nexts = new Int32Array(cells);
    this.flows = new Float64Array(cells);
    this.order = new Int32Array(this.free.length);
    this.heap = new MinHeap(this.free.length);
  }

  /** Adds to `loads` the steps that the goal's mean leg ends on each cell, times `scale`. Gives their sum. */
  route(goal: number, prices: Prices, scale: number, loads: Float64Array): number {
    const { demand, flows, order, nexts } = this;
    const root = demand.goals[goal];
    const perRate = scale / (demand.shareOf(goal) * demand.legsPerTask);
    let origins = 0;
    for (let leg = demand.offsets[goal]; leg < demand.offsets[goal + 1]; leg++) {
      origins += +(flows[demand.origins[leg]] === 0);
      flows[demand.origins[leg]] += demand.rates[leg] * perRate;
    }
    this.settleUntil(root, origins, prices);
    // An errand on the agent's own cell still takes a step there.
    let steps = flows[root];
    loads[root] += steps;
    for (let i = this.settled - 1; i > 0; i--) {
      const flow = flows[order[i]];
      if (flow === 0) continue;
      const next = nexts[order[i]];
      flows[order[i]] = 0;
      flows[next] += flow;
      loads[next] += flow;
      steps += flow;
    }
    flows[root] = 0;
    return steps;
  }

  /** A cell's key is the price of entering it and going on to the root. */
  private settleUntil(root: number, origins: number, { cells: prices, move }: Prices): void {
    const { neighbours, seenIn, order, nexts, flows, heap } = this;
    const search = ++this.search;
    let settled = 0;
    heap.size = 0;
    heap.push(root, 0);
    seenIn[root] = search;
    for (let left = origins; left > 0; ) {
      const key = heap.leastKey;
      const cell = heap.pop();
      order[settled++] = cell;
      left -= +(flows[cell] > 0);
      for (let edge = cell * 4; edge < cell * 4 + 4; edge++) {
        const next = neighbours[edge];
        if (seenIn[next] === search) continue;
        seenIn[next] = search;
        nexts[next] = cell;
        heap.push(next, key + prices[next] + move);
      }
    }
    this.settled = settled;
    this.work += settled;
  }
}
