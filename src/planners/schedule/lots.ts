import type { Task } from '../../events/state.js';
import type { Graph } from '../core/graph.js';
import type { RouteFinder } from '../search/route-finder.js';

export const NOBODY = -1;

/** A task that nobody has started. */
export interface Lot {
  readonly id: number;
  /** The nodes of its errands. */
  readonly nodes: readonly number[];
  /** The cost of the way from its first errand through the others. */
  length: number;
  /** What the auction has put on it. */
  price: number;
  owner: number;
  /** Agents that cannot get to it. */
  barred: readonly number[];
  /** The next lot that starts on the same node. */
  next: Lot | null;
  seenAt: number;
}

/** Besides the new ones, one lot in this many has its length measured again in each step. */
const MEASURE_EVERY_STEPS = 2000;
const MAX_MEASURES = 32;

/** The tasks that can still change hands, with their lengths under the traffic of late. */
export class Lots {
  /** Least recently measured first. */
  readonly byId = new Map<number, Lot>();
  /** For each node, the lots that start there, as a linked list. */
  readonly byNode: (Lot | null)[];
  private readonly unmeasured = new Set<Lot>();
  private step = 0;
  private measuresDue = 0;

  constructor(
    private readonly graph: Graph,
    private readonly routes: RouteFinder,
  ) {
    this.byNode = new Array(graph.size).fill(null);
  }

  /** Notes that a task is on offer in this step. One that walls cut in two never is. */
  offer({ id, errands }: Task, owner: number): Lot | null {
    const lot = this.byId.get(id) ?? this.add(id, errands);
    if (lot === null) return null;
    if (owner === NOBODY) lot.price = 0;
    lot.owner = owner;
    lot.seenAt = this.step;
    return lot;
  }

  /** Forgets the lots that were not offered in this step, and measures some of the rest. */
  update(): void {
    const { byId, unmeasured } = this;
    for (const lot of byId.values()) if (lot.seenAt !== this.step) this.remove(lot);
    this.step++;
    this.measuresDue = (this.measuresDue % 1) + byId.size / MEASURE_EVERY_STEPS;
    const due = [...take(unmeasured, MAX_MEASURES), ...take(byId.values(), Math.floor(this.measuresDue))];
    for (const lot of new Set(due)) {
      unmeasured.delete(lot);
      byId.delete(lot.id);
      byId.set(lot.id, lot);
      lot.length = 0;
      for (let leg = 1; leg < lot.nodes.length; leg++) {
        this.routes.addCost(lot.nodes[leg - 1], lot.nodes[leg], (cost) => {
          lot.length += cost;
        });
      }
    }
    this.routes.finish();
  }

  private add(id: number, errands: readonly number[]): Lot | null {
    const { nodeOf, regions } = this.graph;
    const nodes = errands.map((cell) => nodeOf[cell]);
    if (nodes.some((node) => regions[node] !== regions[nodes[0]])) return null;
    const length = nodes.reduce((sum, node, leg) => sum + this.routes.guessCost(nodes[leg - 1] ?? node, node), 0);
    const lot = {
      id,
      nodes,
      length,
      price: 0,
      owner: NOBODY,
      barred: [],
      next: this.byNode[nodes[0]],
      seenAt: this.step,
    };
    this.byNode[nodes[0]] = lot;
    this.byId.set(id, lot);
    if (nodes.length > 1) this.unmeasured.add(lot);
    return lot;
  }

  private remove(lot: Lot): void {
    const [node] = lot.nodes;
    if (this.byNode[node] === lot) this.byNode[node] = lot.next;
    for (let other = this.byNode[node]; other !== null; other = other.next)
      if (other.next === lot) other.next = lot.next;
    this.byId.delete(lot.id);
    this.unmeasured.delete(lot);
  }
}

function take<Item>(items: Iterable<Item>, count: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.length === count || taken.push(item) === count) break;
  return taken;
}
