import type { Grid } from '../../domain/grid.js';
import { type Random, randomBelow } from '../../domain/random.js';
import type { Graph } from '../graph.js';
import type { Arena } from '../threads/arena.js';
import { STRIDE, type Window } from './window.js';

const NO_DISTRICT = -1;
const SIDE_BITS = 6;
const WHOLE_MAP_BITS = 25;

/**
 * A cut of the map into squares that can be repaired at once. An agent belongs to a square only if its whole path
 * does, and repairs stay inside it, so no two touch the same memory and their order cannot matter.
 */
export interface Districts {
  /** A square's side is `1 << sideBits`. */
  readonly sideBits: number;
  readonly columns: number;
  /** How far the cut is shifted left and up. It moves every round, so that no border lasts. */
  readonly shift: Int32Array;
  readonly ofAgent: Int32Array;
  /** Each district's agents as a linked list, ended by -1. */
  readonly firstAgent: Int32Array;
  readonly nextAgent: Int32Array;
}

export function allocateDistricts(arena: Arena, { width, height }: Grid, agents: number, cuts: boolean): Districts {
  const sideBits = cuts ? SIDE_BITS : WHOLE_MAP_BITS;
  const columns = (width >> sideBits) + 2;
  return {
    sideBits,
    columns,
    shift: arena.int32(2),
    ofAgent: arena.int32(agents),
    firstAgent: arena.int32(columns * ((height >> sideBits) + 2)),
    nextAgent: arena.int32(agents),
  };
}

export function redrawDistricts(districts: Districts, graph: Graph, window: Window, random: Random): void {
  const { sideBits, columns, shift, ofAgent, firstAgent, nextAgent } = districts;
  const { coordinates } = graph;
  const { paths, depth } = window;
  const shiftX = randomBelow(random, 1 << SIDE_BITS);
  const shiftY = randomBelow(random, 1 << SIDE_BITS);
  shift.set([shiftX, shiftY]);
  firstAgent.fill(-1);
  for (let agent = 0; agent < ofAgent.length; agent++) {
    const x = coordinates[paths[agent * STRIDE] * 2] + shiftX;
    const y = coordinates[paths[agent * STRIDE] * 2 + 1] + shiftY;
    let differences = 0;
    for (let time = 1; time <= depth; time++) {
      const node = paths[agent * STRIDE + time];
      differences |= ((coordinates[node * 2] + shiftX) ^ x) | ((coordinates[node * 2 + 1] + shiftY) ^ y);
    }
    const district = differences >> sideBits === 0 ? (y >> sideBits) * columns + (x >> sideBits) : NO_DISTRICT;
    ofAgent[agent] = district;
    if (district === NO_DISTRICT) continue;
    nextAgent[agent] = firstAgent[district];
    firstAgent[district] = agent;
  }
}
