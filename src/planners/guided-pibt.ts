import { randomStream } from '../domain/random.js';
import type { Guidance } from './guidance/guidance.js';
import type { Workspace } from './guidance/workspace.js';
import { Pibt } from './pibt.js';
import type { Planner, Proposal, StepView } from './planner.js';
import { Priorities } from './priorities.js';

/** One timestep of Algorithm 4: bring the guidance up to date, then FindNextMove. */
export class GuidedPibt implements Planner {
  private readonly priorities: Priorities;
  private readonly pibt: Pibt;
  private readonly scores: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    private readonly guidance: Guidance,
  ) {
    const { agents, seed } = workspace.context;
    this.priorities = new Priorities(agents, randomStream(seed, 'priorities'));
    this.pibt = new Pibt(workspace.graph, agents, randomStream(seed, 'ties'));
    this.scores = new Int32Array(agents * 4);
  }

  plan(view: StepView): Proposal {
    const { fleet } = this.workspace;
    fleet.observe(view);
    this.priorities.update(fleet);
    this.guidance.update(view.budget);
    this.guidance.score(fleet.nodes, this.scores);
    const next = this.pibt.step(fleet.nodes, this.priorities.order, this.scores);
    return { next: fleet.cellsOf(next), guidance: this.guidance.traffic.takeChanges() };
  }

  close(): Promise<void> {
    return this.guidance.close();
  }
}
