import { type GuidanceParts, writePlainScores } from './guidance.js';

export const NO_SLOT = -1;

/** The traffic heuristics (paper §4.3): which table each agent reads, extended as far as PIBT asks. */
export class Heuristics {
  readonly slots: Int32Array;
  /** With sharing (§4.4.2), the slot of each goal that somebody holds. */
  private readonly slotOfGoal = new Map<number, number>();
  private readonly goalOfSlot: Int32Array;
  private readonly holders: Int32Array;
  /** Reused last in, first out, so that memory is touched for no more slots than are held at once. */
  private readonly freeSlots: number[];
  private readonly resuming = new Set<number>();

  /** Takes one slot for each agent, from `firstSlot` on. */
  constructor(
    private readonly parts: GuidanceParts,
    private readonly shared: boolean,
    firstSlot: number,
  ) {
    const { fleet } = parts;
    const slots = firstSlot + fleet.size;
    this.slots = new Int32Array(fleet.size).fill(NO_SLOT);
    this.goalOfSlot = new Int32Array(slots);
    this.holders = new Int32Array(slots);
    this.freeSlots = Array.from({ length: slots - firstSlot }, (_, index) => slots - 1 - index);
  }

  /** Gives the agent a slot for its goal. True if others hold it too, so that its table is in use. */
  acquire(agent: number): boolean {
    const goal = this.parts.fleet.goals[agent];
    const slot = this.slotOfGoal.get(goal) ?? (this.freeSlots.pop() as number);
    if (this.shared) this.slotOfGoal.set(goal, slot);
    this.goalOfSlot[slot] = goal;
    this.slots[agent] = slot;
    return this.holders[slot]++ > 0;
  }

  /** The table is dropped with its last holder. */
  release(agent: number): void {
    const slot = this.slots[agent];
    if (slot === NO_SLOT) return;
    this.slots[agent] = NO_SLOT;
    if (--this.holders[slot] > 0) return;
    this.slotOfGoal.delete(this.goalOfSlot[slot]);
    this.freeSlots.push(slot);
  }

  score(nodes: Int32Array, scores: Int32Array): void {
    const { slots } = this;
    const { graph, fleet, searches } = this.parts;
    const uncovered: number[] = [];
    for (let agent = 0; agent < slots.length; agent++) {
      const slot = slots[agent];
      if (slot === NO_SLOT) writePlainScores(graph, fleet, agent, nodes[agent], scores);
      else if (!searches.score(slot, agent, nodes[agent], scores)) uncovered.push(agent);
    }
    this.cover(uncovered, nodes, scores);
  }

  /** Extends these agents' tables to their nodes, and scores them. */
  cover(agents: readonly number[], nodes: Int32Array, scores: Int32Array): void {
    const { slots, resuming } = this;
    const { searches } = this.parts;
    // A shared table is resumed for one of its agents at a time.
    for (let uncovered = agents; uncovered.length > 0; ) {
      resuming.clear();
      for (const agent of uncovered) {
        if (resuming.has(slots[agent])) continue;
        resuming.add(slots[agent]);
        searches.extend(slots[agent], agent, nodes[agent]);
      }
      searches.finish();
      uncovered = uncovered.filter((agent) => !searches.score(slots[agent], agent, nodes[agent], scores));
    }
  }
}
