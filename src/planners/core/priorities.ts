import { permutation, type Random } from '../../domain/random.js';
import { type Fleet, NO_GOAL } from './fleet.js';

/**
 * Lines 1, 3 and 4 of Algorithm 1. Every priority grows by one a step until its agent gets a new goal, so the order
 * never needs sorting: renewed agents just go to the back, ranked among themselves by their fixed ε.
 */
export class Priorities {
  /** The agents, highest priority first. */
  readonly order: Int32Array;
  private readonly epsilonRank: Int32Array;
  private readonly isRenewed: Uint8Array;

  constructor(agents: number, random: Random) {
    this.order = permutation(agents, random);
    this.epsilonRank = new Int32Array(agents);
    this.order.forEach((agent, rank) => {
      this.epsilonRank[agent] = rank;
    });
    this.isRenewed = new Uint8Array(agents);
  }

  update({ renewed, goals }: Fleet): void {
    if (renewed.length === 0) return;
    const { order, isRenewed, epsilonRank } = this;
    for (const agent of renewed) isRenewed[agent] = 1;
    const idle: number[] = [];
    let count = 0;
    for (let rank = 0; rank < order.length; rank++) {
      const agent = order[rank];
      if (goals[agent] === NO_GOAL) idle.push(agent);
      else if (isRenewed[agent] === 0) order[count++] = agent;
    }
    for (const agent of renewed.toSorted((a, b) => epsilonRank[a] - epsilonRank[b])) {
      isRenewed[agent] = 0;
      if (goals[agent] !== NO_GOAL) order[count++] = agent;
    }
    // Agents with nowhere to go stay last, so that they can always be pushed aside.
    order.set(idle, count);
  }
}
