import { randomStream } from '../../domain/random.js';
import { type Limits, Pibt } from '../core/pibt.js';
import type { PlannerContext } from '../core/planner.js';
import { Priorities } from '../core/priorities.js';
import type { PtfoGuidance } from '../guidance/ptfo.js';
import type { SearchParts } from '../search/searches.js';
import type { AddJob } from '../threads/job-pool.js';
import { type LayerKernel, SCORE_LAYER } from './layer-scores.js';
import type { WindowLayout } from './repairer.js';
import type { Window } from './window.js';

/** Adds a step to the far end of the window, with PIBT. */
export class Extension {
  readonly priorities: Priorities;
  readonly kernel: LayerKernel;
  private readonly addJob: AddJob;
  private readonly pibt: Pibt;
  private readonly order: Int32Array;

  constructor(
    { agents, seed }: PlannerContext,
    private readonly parts: SearchParts,
    private readonly window: Window,
    private readonly layout: WindowLayout,
    private readonly guidance: PtfoGuidance,
  ) {
    this.priorities = new Priorities(agents, randomStream(seed, 'priorities'));
    this.pibt = new Pibt(parts.graph, agents, randomStream(seed, 'ties'));
    this.order = new Int32Array(agents);
    [this.addJob, this.kernel] = parts.pool.register(SCORE_LAYER, layout);
  }

  /** Plans the step to `time`. Agents that are `idle`, or have reached their goal by then, just keep out of the way. */
  extend(time: number, idle: Uint8Array | null, limits: Limits = {}, ranking = this.priorities.order): void {
    const { window, order } = this;
    const { goals, planEnds } = this.parts.fleet;
    const { scores, atRest, exits, hasTurns } = this.layout;
    window.readLayer(time - 1, planEnds);
    let first = 0;
    let last = order.length;
    for (let agent = 0; agent < order.length; agent++) {
      atRest[agent] = Number(idle?.[agent] === 1 || window.visits(agent, goals[agent], time - 1));
    }
    for (const agent of ranking) order[atRest[agent] === 0 ? first++ : --last] = agent;
    this.score(time - 1);
    window.writeLayer(time, this.pibt.step(planEnds, order, scores, hasTurns ? { ...limits, exits } : limits));
  }

  private score(time: number): void {
    const { guidance } = this;
    const { fleet, pool } = this.parts;
    const { scores, uncovered } = this.layout;
    guidance.scoreUnguided(fleet.planEnds, scores);
    pool.finishRanges(this.addJob, fleet.size, time);
    const strays: number[] = [];
    for (let agent = 0; agent < fleet.size; agent++) if (uncovered[agent] !== 0) strays.push(agent);
    guidance.heuristics.cover(strays, fleet.planEnds, scores);
    for (const agent of strays) this.kernel.scoreLayer(agent, agent + 1, time);
  }
}
