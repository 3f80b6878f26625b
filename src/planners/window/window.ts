import type { Arena } from '../threads/arena.js';

export const NOBODY = -1;
export const MAX_DEPTH = 63;
const EMPTY = 0;

export interface WindowMemory {
  readonly agents: number;
  /** How many steps ahead the plan reaches. */
  readonly depth: number;
  /** Times 0 to `depth` of one agent or node lie side by side, in whole cache lines: a stride of `1 << strideBits`. */
  readonly strideBits: number;
  /** At `agent * stride + time`, the agent's node. Time 0 is now. */
  readonly paths: Int32Array;
  /**
   * At `node * stride + (time + clock) % stride`, who is there, plus one. As a ring it need not move when time does.
   * With 0 for nobody, the system commits no memory for a part of the floor until somebody comes near.
   */
  readonly occupants: Int32Array;
  readonly clock: Int32Array;
}

export function strideBitsFor(depth: number): number {
  return Math.max(4, 32 - Math.clz32(depth));
}

/** A conflict-free plan for the next few steps of every agent. It holds nodes alone: an agent turns while it waits. */
export class Window {
  readonly memory: WindowMemory;
  readonly stride: number;
  readonly paths: Int32Array;
  private readonly occupants: Int32Array;
  /** What `occupants` holds for a fence. */
  private readonly fenced: number;
  private hasStarted = false;

  constructor(
    arena: Arena,
    nodes: number,
    agents: number,
    readonly depth: number,
  ) {
    const strideBits = strideBitsFor(depth);
    this.stride = 1 << strideBits;
    this.paths = arena.int32(agents * this.stride);
    this.occupants = arena.int32((nodes + 1) * this.stride);
    this.fenced = agents + 1;
    this.memory = { agents, depth, strideBits, paths: this.paths, occupants: this.occupants, clock: arena.int32(1) };
  }

  /** Where a time lies among a node's occupants. */
  private phase(time: number): number {
    return (time + this.memory.clock[0]) & (this.stride - 1);
  }

  /** Forgets the plan, and puts everyone on `nodes` at time 0. */
  restart(nodes: Int32Array): void {
    if (this.hasStarted) this.occupants.fill(EMPTY);
    this.hasStarted = true;
    this.writeLayer(0, nodes);
  }

  /** Sets where everyone is at one time. */
  writeLayer(time: number, nodes: Int32Array): void {
    const { paths, occupants, stride } = this;
    const phase = this.phase(time);
    for (let agent = 0; agent < nodes.length; agent++) {
      paths[agent * stride + time] = nodes[agent];
      occupants[nodes[agent] * stride + phase] = agent + 1;
    }
  }

  readLayer(time: number, nodes: Int32Array): Int32Array {
    for (let agent = 0; agent < nodes.length; agent++) nodes[agent] = this.paths[agent * this.stride + time];
    return nodes;
  }

  /** Keeps repairs off a node that is empty at some time, by giving it an occupant that is no agent. */
  fence(node: number, time: number): void {
    const at = node * this.stride + this.phase(time);
    if (this.occupants[at] === EMPTY) this.occupants[at] = this.fenced;
  }

  unfence(node: number): void {
    const times = this.occupants.subarray(node * this.stride, (node + 1) * this.stride);
    for (let phase = 0; phase < times.length; phase++) if (times[phase] === this.fenced) times[phase] = EMPTY;
  }

  /** Makes time 1 the present. The last layer is then missing until it is written. */
  advance(): void {
    const { paths, occupants, stride } = this;
    const now = this.phase(0);
    for (let at = 0; at < paths.length; at += stride) {
      occupants[paths[at] * stride + now] = EMPTY;
      for (let time = 0; time < this.depth; time++) paths[at + time] = paths[at + time + 1];
    }
    this.memory.clock[0] = this.phase(1);
  }

  /** Like `advance`, with other paths from the new time 0 on. */
  advanceTo(newPaths: Int32Array): void {
    const { paths, occupants, stride, depth } = this;
    for (let at = 0; at < paths.length; at += stride) {
      for (let time = 0; time <= depth; time++) occupants[paths[at + time] * stride + this.phase(time)] = EMPTY;
    }
    this.memory.clock[0] = this.phase(1);
    paths.set(newPaths);
    for (let at = 0, agent = 0; at < paths.length; at += stride, agent++) {
      for (let time = 0; time < depth; time++) occupants[paths[at + time] * stride + this.phase(time)] = agent + 1;
    }
  }

  /** `NOBODY` for a fence too. */
  occupantOf(node: number, time: number): number {
    const occupant = this.occupants[node * this.stride + this.phase(time)];
    return occupant === this.fenced ? NOBODY : occupant - 1;
  }

  /** Whether the agent is on `node` at some time from 1 to `until`. */
  visits(agent: number, node: number, until: number): boolean {
    for (let time = 1; time <= until; time++) if (this.paths[agent * this.stride + time] === node) return true;
    return false;
  }
}
