import type { Fleet } from '../fleet.js';
import type { Graph } from '../graph.js';
import { writeScores } from '../search/entries.js';
import type { Tables } from '../search/tables.js';
import type { JobPool } from '../threads/job-pool.js';
import { Job } from '../threads/jobs.js';
import { writePlainScores } from './guidance.js';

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

  /** Takes the slots of `tables` from `firstSlot` on. */
  constructor(
    private readonly graph: Graph,
    private readonly fleet: Fleet,
    private readonly tables: Tables,
    private readonly pool: JobPool,
    private readonly shared: boolean,
    firstSlot: number,
  ) {
    const { slots } = tables.memory;
    this.slots = new Int32Array(fleet.size).fill(NO_SLOT);
    this.goalOfSlot = new Int32Array(slots);
    this.holders = new Int32Array(slots);
    this.freeSlots = Array.from({ length: slots - firstSlot }, (_, index) => slots - 1 - index);
  }

  /** Gives the agent a slot for its goal. True if others hold it too, so that its table is in use. */
  acquire(agent: number): boolean {
    const goal = this.fleet.goals[agent];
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
    const { graph, slots, resuming } = this;
    let uncovered: number[] = [];
    for (let agent = 0; agent < slots.length; agent++) {
      const slot = slots[agent];
      if (slot === NO_SLOT) writePlainScores(graph, this.fleet, agent, nodes[agent], scores);
      else if (!this.scoreFromTable(agent, nodes[agent], scores)) uncovered.push(agent);
    }
    // A shared table is resumed for one of its agents at a time.
    while (uncovered.length > 0) {
      resuming.clear();
      for (const agent of uncovered) {
        if (resuming.has(slots[agent])) continue;
        resuming.add(slots[agent]);
        this.pool.add(Job.resumeSearch, slots[agent], nodes[agent]);
      }
      this.pool.finish();
      uncovered = uncovered.filter((agent) => !this.scoreFromTable(agent, nodes[agent], scores));
    }
  }

  private scoreFromTable(agent: number, node: number, scores: Int32Array): boolean {
    const { tables } = this;
    const slot = this.slots[agent];
    return writeScores(tables.table(slot), tables.highs(slot), this.graph.neighbours, node, scores, agent * 4);
  }
}
