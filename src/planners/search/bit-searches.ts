import type { AddJob } from '../threads/job-pool.js';
import { allocateFlood, BIT_FLOOD, type Tiling } from './bit-flood.js';
import type { Searches, SearchParts } from './searches.js';

/**
 * True distances in one bit a cell, for a floor without traffic. A distance is the Manhattan distance plus twice some
 * number, and a table keeps whether that number is odd. The true distances of adjacent cells differ by exactly one: as
 * their Manhattan distances do if their bits agree, and the other way if not.
 */
export class BitSearches implements Searches {
  readonly nodes = new Int32Array(0);
  private readonly bitOf: Int32Array;
  private readonly addJob: AddJob;

  constructor(
    private readonly parts: SearchParts,
    tiling: Tiling,
  ) {
    const { graph, arena, tables, pool } = parts;
    [this.addJob] = pool.register(BIT_FLOOD, allocateFlood(arena, graph, tiling, tables, pool.threads));
    this.bitOf = tiling.bitOf;
  }

  start(slot: number, agent: number): void {
    this.addJob(slot, this.parts.fleet.goals[agent], 0);
  }

  /** A table covers all that its goal can reach, so there is never anything to add. */
  extend(): void {}

  finish(consume?: (index: number) => void): void {
    this.parts.pool.finish(consume);
  }

  score(slot: number, agent: number, node: number, scores: Int32Array): boolean {
    const { bitOf } = this;
    const { tables, graph, fleet } = this.parts;
    const { neighbours, coordinates } = graph;
    const table = tables.table(slot);
    const goal = fleet.goals[agent];
    const dx = coordinates[node * 2] - coordinates[goal * 2];
    const dy = coordinates[node * 2 + 1] - coordinates[goal * 2 + 1];
    const here = bitAt(table, bitOf[node]);
    scores[agent * 4] = rise(dx, here ^ bitAt(table, bitOf[neighbours[node * 4]]));
    scores[agent * 4 + 1] = rise(dy, here ^ bitAt(table, bitOf[neighbours[node * 4 + 1]]));
    scores[agent * 4 + 2] = rise(-dx, here ^ bitAt(table, bitOf[neighbours[node * 4 + 2]]));
    scores[agent * 4 + 3] = rise(-dy, here ^ bitAt(table, bitOf[neighbours[node * 4 + 3]]));
    return true;
  }

  ocpg(): never {
    throw new Error('a table of bits has no OCPG, since nobody follows the flow');
  }
}

function bitAt(table: Uint16Array, bit: number): number {
  return (table[bit >> 4] >> (bit & 15)) & 1;
}

/** What a move adds to the distance, if the agent is already `past` the goal by so many cells in its direction. */
function rise(past: number, bitsDiffer: number): number {
  return 1 - 2 * ((past >>> 31) ^ bitsDiffer);
}
