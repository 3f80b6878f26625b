import type { Grid } from '../../domain/grid.js';
import { type Random, randomBelow } from '../../domain/random.js';
import type { Arena } from '../threads/arena.js';
import type { JobKind } from '../threads/job-pool.js';
import type { Window, WindowMemory } from './window.js';

const NO_DISTRICT = -1;
/** A square's side is four times the window's stride. */
const SIDE_BITS_OVER_STRIDE = 2;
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
  /** It has an entry before the first agent's and one after the last, for nobody and for a fence. */
  readonly districtOf: Int32Array;
  /** Each district's agents as a linked list, ended by -1. */
  readonly firstAgent: Int32Array;
  readonly nextInDistrict: Int32Array;
}

export function allocateDistricts(arena: Arena, { width, height }: Grid, window: Window, cuts: boolean): Districts {
  const { agents, strideBits } = window.memory;
  const sideBits = cuts ? strideBits + SIDE_BITS_OVER_STRIDE : WHOLE_MAP_BITS;
  const columns = (width >> sideBits) + 2;
  return {
    sideBits,
    columns,
    shift: arena.int32(2),
    districtOf: arena
      .int32(agents + 2)
      .fill(NO_DISTRICT)
      .subarray(1, -1),
    firstAgent: arena.int32(columns * ((height >> sideBits) + 2)),
    nextInDistrict: arena.int32(agents),
  };
}

interface PlacingMemory {
  readonly districts: Districts;
  readonly window: WindowMemory;
  readonly coordinates: Int32Array;
  /** If repairs are not confined to their square, an agent that could leave it belongs to none. */
  readonly mayGoAnywhere: boolean;
}

/** A job finds the districts of the agents from one up to another. */
export const PLACE_AGENTS: JobKind<PlacingMemory> = {
  name: 'place-agents',
  runner: (memory) => ({
    run(first, end) {
      placeAgents(memory, first, end);
      return 0;
    },
  }),
};

export function shiftDistricts({ shift }: Districts, { stride }: Window, random: Random): void {
  for (const axis of [0, 1]) shift[axis] = randomBelow(random, stride << SIDE_BITS_OVER_STRIDE);
}

/** Makes each district's list, once all agents are placed. */
export function listMembers({ districtOf, firstAgent, nextInDistrict }: Districts, pinned: ReadonlySet<number>): void {
  for (const agent of pinned) districtOf[agent] = NO_DISTRICT;
  firstAgent.fill(-1);
  for (let agent = 0; agent < districtOf.length; agent++) {
    const district = districtOf[agent];
    if (district === NO_DISTRICT) continue;
    nextInDistrict[agent] = firstAgent[district];
    firstAgent[district] = agent;
  }
}

function placeAgents(
  { districts, window, coordinates, mayGoAnywhere }: PlacingMemory,
  first: number,
  end: number,
): void {
  const { sideBits, columns, districtOf } = districts;
  const { paths, depth, strideBits } = window;
  const [shiftX, shiftY] = districts.shift;
  for (let agent = first; agent < end; agent++) {
    const path = agent << strideBits;
    const x = coordinates[paths[path] * 2] + shiftX;
    const y = coordinates[paths[path] * 2 + 1] + shiftY;
    const isNearBorder = (((x - depth) ^ (x + depth)) | ((y - depth) ^ (y + depth))) >>> sideBits !== 0;
    let differences = isNearBorder && mayGoAnywhere ? -1 : 0;
    for (let time = 1; isNearBorder && time <= depth; time++) {
      const node = paths[path + time];
      differences |= ((coordinates[node * 2] + shiftX) ^ x) | ((coordinates[node * 2 + 1] + shiftY) ^ y);
    }
    districtOf[agent] = differences >> sideBits === 0 ? (y >> sideBits) * columns + (x >> sideBits) : NO_DISTRICT;
  }
}
