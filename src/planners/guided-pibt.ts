import type { Planner, PlannerContext, Proposal, StepView } from './core/planner.js';
import { Stepper } from './core/stepper.js';
import type { Guidance } from './guidance/guidance.js';
import type { SearchParts } from './search/searches.js';

/** One timestep of Algorithm 4: bring the guidance up to date, then FindNextMove. */
export class GuidedPibt implements Planner {
  readonly turns = true;
  private readonly stepper: Stepper;
  private readonly scores: Int32Array;

  constructor(
    context: PlannerContext,
    private readonly parts: Pick<SearchParts, 'graph' | 'fleet' | 'pool'>,
    private readonly guidance: Guidance,
  ) {
    this.stepper = new Stepper(parts.graph, parts.fleet, context);
    this.scores = new Int32Array(context.agents * 4);
  }

  plan(view: StepView): Proposal {
    const { fleet } = this.parts;
    fleet.observe(view);
    this.guidance.update(view.budget);
    this.guidance.score(fleet.nodes, this.scores);
    return { ...this.stepper.step(this.scores), guidance: this.guidance.traffic.takeChanges() };
  }

  close(): Promise<void> {
    return this.parts.pool.close();
  }
}
