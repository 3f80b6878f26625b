import type { Graph } from '../core/graph.js';
import { sideOf, turnsBetween } from '../core/turning.js';

export const NOBODY = -1;

/**
 * Moves that are written one after another and then run side by side: each starts as early as the moves before it on
 * the same nodes, and its agent's turns, allow.
 */
export class Script {
  /** For each step from the first, pairs of an agent and its next node. */
  readonly steps: [agent: number, node: number][][] = [];
  /** Every node that a move touches, with the agent that is on it now. */
  readonly zone = new Map<number, number>();
  /** The step in which each node was last left. */
  private readonly leftAt = new Map<number, number>();
  private readonly lastMoves = new Map<number, { step: number; side: number }>();

  /** `occupants` tells who is on each node at the start. It is not written. */
  constructor(
    private readonly graph: Graph,
    private readonly occupants: Int32Array,
    private readonly hasTurns: boolean,
  ) {}

  occupantOf(node: number): number {
    return this.zone.get(node) ?? this.occupants[node];
  }

  isEmpty(node: number): boolean {
    return this.occupantOf(node) === NOBODY;
  }

  /** Empties the first node of a path and fills the last. Those in between end as they were, though not with the same agents. */
  shift(path: readonly number[]): void {
    let end = path.length - 1;
    for (let from = end - 1; from >= 0; from--) {
      if (this.isEmpty(path[from])) continue;
      for (let at = from; at < end; at++) this.moveTogether([[path[at], path[at + 1]]]);
      end = from;
    }
  }

  /** Moves everyone on a cycle without an empty node one place on. */
  rotate(cycle: readonly number[]): void {
    this.moveTogether(cycle.map((node, index) => [node, cycle[(index + 1) % cycle.length]]));
  }

  /** Keeps whoever is on a node there to the end, and for one step at least. */
  hold(node: number): void {
    this.zone.set(node, this.occupantOf(node));
    this.steps[0] ??= [];
  }

  private moveTogether(moves: readonly (readonly [from: number, to: number])[]): void {
    const agents = moves.map(([from]) => this.occupantOf(from));
    const sides = moves.map(([from, to]) => sideOf(this.graph, from, to));
    const step = moves.reduce(
      (latest, [, to], i) => Math.max(latest, this.readyAt(agents[i], sides[i]), this.leftAt.get(to) ?? 0),
      0,
    );
    while (this.steps.length <= step) this.steps.push([]);
    for (const [from] of moves) {
      this.zone.set(from, NOBODY);
      this.leftAt.set(from, step);
    }
    moves.forEach(([, to], i) => {
      this.zone.set(to, agents[i]);
      this.lastMoves.set(agents[i], { step, side: sides[i] });
      this.steps[step].push([agents[i], to]);
    });
  }

  /** Before its first move an agent may face any way, so it gets time for two turns. */
  private readyAt(agent: number, side: number): number {
    const last = this.lastMoves.get(agent);
    if (last === undefined) return this.hasTurns ? 2 : 0;
    return last.step + 1 + (this.hasTurns ? turnsBetween(last.side, side) : 0);
  }
}
