import type { KernelGraph } from '../search/kernel-graph.js';
import type { Arena } from '../threads/arena.js';
import type { JobRunner } from '../threads/job-board.js';
import type { JobKind } from '../threads/job-pool.js';
import { instantiate } from '../threads/kernel.js';
import type { Districts } from './districts.js';
import type { WindowMemory } from './window.js';

/** Prices for agents at rest: at `node * 8`, a byte for the move in each direction and one for waiting. */
export const REST_STRIDE = 8;
export const REST_WAIT = 4;

/** Chains choose among all paths through a window, so it has to be this shallow. With turns it has 48. */
export const CHAINS = { depth: 4, maxChoices: 64, choiceBytes: 32 };

/** Once a repair holds this many agents, they may displace no more. */
const MAX_DISPLACED = 12;

/** What the kernel knows of the agents and tells of them. Every array is in the arena, with an entry for each agent. */
interface AgentColumns {
  /** The wall node for an agent without guidance. */
  readonly goals: Int32Array;
  /** The address of its heuristic table. */
  readonly tables: Int32Array;
  readonly headings: Uint8Array;
  /** What its price is multiplied by in a repair. */
  readonly weights: Int32Array;
  /** The price of its path, or -1 if that is not known. */
  readonly pathPrices: Int32Array;
  /** 1 if it has no goal to make for at the time being scored. */
  readonly atRest: Uint8Array;
  /** 1 if its table does not reach where it is by then. */
  readonly uncovered: Uint8Array;
  /** PIBT's scores, four for each agent, and with turns the directions that it may take. */
  readonly scores: Int32Array;
  readonly exits: Uint8Array;
  readonly nextHeadings: Uint8Array;
  /** For chains, the paths that it could take. */
  readonly choices: Uint8Array;
}

export interface RepairRules {
  readonly hasTurns: boolean;
  /** Whether tables are the patches of `LegSearches`. */
  readonly inLegs: boolean;
  /** Of 256 repairs, how many displace agents as they go. The others choose a group beforehand. */
  readonly displacingShare: number;
  /** An agent always does, once for each multiple of this in its weight. */
  readonly urgentWeight: number;
  /** The most that a displacing repair may lose, in the first round of a step. It falls to 0 by the last. */
  readonly heat: number;
  /** A search that opens more states gives up. */
  readonly maxStates: number;
  /** Above 0, every repair is a chain. It is then `CHAINS.maxChoices`. */
  readonly maxChoices: number;
  /** The rest prices of an agent past its goal, and of one without a goal. With 0 every move is free. */
  readonly leavingPrices: Uint8Array | 0;
  readonly parkingPrices: Uint8Array | 0;
}

/** What the constants declared in `kernel/` are bound to, on every thread. */
export type WindowLayout = KernelGraph & WindowMemory & AgentColumns & RepairRules & { readonly turnCost: number };

export interface RepairMemory {
  readonly layout: WindowLayout;
  readonly districts: Districts;
  /** For chains, what it costs to end a path on each node. */
  readonly pressures: Int32Array;
  /** One for each thread. */
  readonly scratch: readonly Record<string, number>[];
}

/** The exports of `kernel/repair.ts`. */
interface Kernel {
  repairDistrict(firstAgent: number, left: number, top: number, side: number, seed: number, heat: number): void;
}

export function allocateAgentColumns(arena: Arena, agents: number, maxChoices: number): AgentColumns {
  return {
    goals: arena.int32(agents),
    tables: arena.int32(agents),
    headings: arena.bytes(agents),
    weights: arena.int32(agents).fill(1),
    pathPrices: arena.int32(agents),
    atRest: arena.bytes(agents),
    uncovered: arena.bytes(agents),
    scores: arena.int32(agents * 4),
    exits: arena.bytes(agents),
    nextHeadings: arena.bytes(agents),
    choices: arena.bytes(agents * maxChoices * CHAINS.choiceBytes),
  };
}

export function allocateRepairScratch(arena: Arena, layout: WindowLayout): Record<string, number> {
  const { agents, depth, strideBits, hasTurns, maxStates } = layout;
  const patchSide = depth * 2 + 1;
  const restBit = strideBits + (hasTurns ? 2 : 0);
  const places = patchSide * patchSide * 2;
  // The last path that may displace can meet two agents in every step.
  const groupSize = MAX_DISPLACED + depth * 2 + 4;
  return {
    patchSide,
    restBit,
    reached: arena.allocate((places << restBit) * 4),
    placePrices: arena.allocate(places * 48),
    heads: arena.allocate(4096 * 4),
    entries: arena.allocate((maxStates + 8) * 16),
    entryBytes: maxStates * 16,
    maxDisplaced: MAX_DISPLACED,
    group: arena.allocate(groupSize * 4),
    newPrices: arena.allocate(groupSize * 4),
    oldPaths: arena.allocate((groupSize * 4) << strideBits),
    unsorted: arena.allocate(layout.maxChoices * CHAINS.choiceBytes),
    sortKeys: arena.allocate(layout.maxChoices * 4),
    members: arena.allocate(agents * 4),
  };
}

/** A job is a district, a seed and a heat. */
export const REPAIR: JobKind<RepairMemory> = {
  name: 'repair',
  runner: (memory, thread) => new Repairer(memory, thread),
};

/** One thread's instance of the window's kernel. */
class Repairer implements JobRunner {
  private readonly kernel: Kernel;
  private readonly districts: Districts;

  constructor({ layout, districts, pressures, scratch }: RepairMemory, thread: number) {
    this.kernel = instantiate<Kernel>('repair', { ...layout, ...districts, pressures, ...scratch[thread] });
    this.districts = districts;
  }

  run(district: number, seed: number, heat: number): number {
    const { sideBits, columns, shift, firstAgent } = this.districts;
    const left = ((district % columns) << sideBits) - shift[0];
    const top = (Math.floor(district / columns) << sideBits) - shift[1];
    this.kernel.repairDistrict(firstAgent[district], left, top, 1 << sideBits, seed, heat);
    return 0;
  }
}
