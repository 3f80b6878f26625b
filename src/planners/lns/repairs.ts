import { type Arena, instantiate, type KernelGraph } from '../threads/arena.js';
import type { Districts } from './districts.js';
import type { WindowMemory } from './window.js';

export const UNPRICED = -1;

/** What the repair kernel works on. Every array is in the arena. */
export interface RepairMemory {
  readonly window: WindowMemory;
  readonly districts: Districts;
  /** Each agent's goal, or the wall node if it has no guidance. */
  readonly goals: Int32Array;
  /** The address of each agent's heuristic table. */
  readonly tables: Int32Array;
  /** The price of each agent's path, or `UNPRICED`. */
  readonly pathPrices: Int32Array;
  /** The address of each thread's scratch space. */
  readonly scratch: readonly number[];
}

/** The exports of `assembly/repair/index.ts`. */
interface Kernel {
  scratchBytes(agents: number): number;
  bindGraph(nodes: number, neighbours: number, coordinates: number, costs: number): void;
  bindWindow(depth: number, paths: number, occupants: number, clock: number): void;
  bindGuidance(goals: number, tables: number): void;
  bindRepairs(pathPrices: number, districtOf: number, nextInDistrict: number, scratch: number): void;
  writeScores(agent: number, time: number, scores: number): void;
  repairDistrict(firstAgent: number, left: number, top: number, side: number, seed: number): void;
}

export function allocateRepairs(
  arena: Arena,
  window: WindowMemory,
  districts: Districts,
  threads: number,
): RepairMemory {
  const agents = districts.ofAgent.length;
  const scratchBytes = instantiate<Kernel>('repair', arena.graph.memory).scratchBytes(agents);
  return {
    window,
    districts,
    goals: arena.int32(agents),
    tables: arena.int32(agents),
    pathPrices: arena.int32(agents),
    scratch: Array.from({ length: threads }, () => arena.allocate(scratchBytes)),
  };
}

/** One thread's instance of the repair kernel. */
export class Repairer {
  private readonly kernel: Kernel;
  private readonly districts: Districts;

  constructor(graph: KernelGraph, memory: RepairMemory, thread: number) {
    const { window, districts } = memory;
    const kernel = instantiate<Kernel>('repair', graph.memory);
    kernel.bindGraph(graph.nodes, graph.neighbours, graph.coordinates, graph.costs.byteOffset);
    kernel.bindWindow(window.depth, window.paths.byteOffset, window.occupants.byteOffset, window.clock.byteOffset);
    kernel.bindGuidance(memory.goals.byteOffset, memory.tables.byteOffset);
    const { ofAgent, nextAgent } = districts;
    kernel.bindRepairs(memory.pathPrices.byteOffset, ofAgent.byteOffset, nextAgent.byteOffset, memory.scratch[thread]);
    this.kernel = kernel;
    this.districts = districts;
  }

  repair(district: number, seed: number): void {
    const { sideBits, columns, shift, firstAgent } = this.districts;
    const left = ((district % columns) << sideBits) - shift[0];
    const top = (Math.floor(district / columns) << sideBits) - shift[1];
    this.kernel.repairDistrict(firstAgent[district], left, top, 1 << sideBits, seed);
  }

  /** Writes PIBT's scores for an agent at a time of its path. `scores` is in the arena. */
  score(agent: number, time: number, scores: Int32Array): void {
    this.kernel.writeScores(agent, time, scores.byteOffset);
  }
}
