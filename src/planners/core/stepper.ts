import { randomStream } from '../../domain/random.js';
import type { Fleet } from './fleet.js';
import type { Graph } from './graph.js';
import { MAX_SCORE, Pibt } from './pibt.js';
import type { PlannerContext, Proposal } from './planner.js';
import { Priorities } from './priorities.js';
import { Turning } from './turning.js';

/** Algorithm 1 as a whole, in either action model: from scores for the fleet as last observed to a proposal. */
export class Stepper {
  private readonly priorities: Priorities;
  private readonly pibt: Pibt;
  private readonly turning: Turning | null;

  constructor(
    graph: Graph,
    private readonly fleet: Fleet,
    { agents, seed, model }: PlannerContext,
  ) {
    this.priorities = new Priorities(agents, randomStream(seed, 'priorities'));
    this.pibt = new Pibt(graph, agents, randomStream(seed, 'ties'));
    this.turning = model === 'turns' ? new Turning(graph, agents) : null;
  }

  step(scores: Int32Array): Proposal {
    const { fleet, priorities, pibt, turning } = this;
    priorities.update(fleet);
    if (turning === null) return { next: fleet.cellsOf(pibt.step(fleet.nodes, priorities.order, scores)) };

    // Of two moves that are equally good, the one without a turn is better.
    for (let at = 0; at < scores.length; at++) {
      const doubled = Math.max(-MAX_SCORE, Math.min(MAX_SCORE - 1, scores[at] * 2));
      scores[at] = doubled + +((at & 3) !== fleet.headings[at >> 2]);
    }
    const targets = pibt.step(fleet.nodes, priorities.order, scores, { fixed: turning.resume(fleet.nodes) });
    turning.step(fleet.nodes, fleet.headings, targets);
    return { next: fleet.cellsOf(turning.next), headings: turning.headings };
  }
}
