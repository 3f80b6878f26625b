import type { Arena } from '../threads/arena.js';

const NOBODY = -1;

/** Times 0 to `depth` of one agent or node lie side by side, in a cache line of this many entries. */
export const STRIDE = 16;

export interface WindowMemory {
  /** How many steps ahead the plan reaches. Less than `STRIDE`. */
  readonly depth: number;
  /** At `agent * STRIDE + time`, the agent's node. Time 0 is now. */
  readonly paths: Int32Array;
  /** At `node * STRIDE + (time + clock) % STRIDE`, who is there. As a ring it need not move when time does. */
  readonly occupants: Int32Array;
  readonly clock: Int32Array;
}

/** A conflict-free plan for the next few steps of every agent. */
export class Window {
  readonly depth: number;
  readonly paths: Int32Array;
  private readonly occupants: Int32Array;

  constructor(readonly memory: WindowMemory) {
    this.depth = memory.depth;
    this.paths = memory.paths;
    this.occupants = memory.occupants;
  }

  static allocate(arena: Arena, agents: number, depth: number): Window {
    const occupants = arena.int32((arena.graph.nodes + 1) * STRIDE);
    return new Window({ depth, paths: arena.int32(agents * STRIDE), occupants, clock: arena.int32(1) });
  }

  /** Where a time lies among a node's occupants. */
  private phase(time: number): number {
    return (time + this.memory.clock[0]) & (STRIDE - 1);
  }

  /** Forgets the plan, and puts everyone on `nodes` at time 0. */
  restart(nodes: Int32Array): void {
    this.occupants.fill(NOBODY);
    this.writeLayer(0, nodes);
  }

  /** Sets where everyone is at one time. */
  writeLayer(time: number, nodes: Int32Array): void {
    const { paths, occupants } = this;
    const phase = this.phase(time);
    for (let agent = 0; agent < nodes.length; agent++) {
      paths[agent * STRIDE + time] = nodes[agent];
      occupants[nodes[agent] * STRIDE + phase] = agent;
    }
  }

  readLayer(time: number, nodes: Int32Array): Int32Array {
    for (let agent = 0; agent < nodes.length; agent++) nodes[agent] = this.paths[agent * STRIDE + time];
    return nodes;
  }

  /** Makes time 1 the present. The last layer is then missing until it is written. */
  advance(): void {
    const { paths, occupants } = this;
    const now = this.phase(0);
    for (let at = 0; at < paths.length; at += STRIDE) {
      occupants[paths[at] * STRIDE + now] = NOBODY;
      for (let time = 0; time < this.depth; time++) paths[at + time] = paths[at + time + 1];
    }
    this.memory.clock[0] = this.phase(1);
  }

  /** Whether the agent is on `node` at some time from 1 to `until`. */
  visits(agent: number, node: number, until: number): boolean {
    for (let time = 1; time <= until; time++) if (this.paths[agent * STRIDE + time] === node) return true;
    return false;
  }
}
