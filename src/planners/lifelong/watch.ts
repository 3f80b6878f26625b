import type { Grid } from '../../domain/grid.js';
import { PathLengths } from '../../domain/path-lengths.js';
import { type Fleet, NO_GOAL } from '../core/fleet.js';
import { type Graph, manhattan } from '../core/graph.js';
import type { LegSearches } from '../search/leg-searches.js';

const FADE = 0.995;
const UNKNOWN = 0x7fff_ffff;

/** How long each agent has been on its errand, and since when it has got no nearer. */
export class Watch {
  step = 0;
  /** The step on which anyone last finished an errand without an escort. */
  finishedAt = 0;
  readonly setOutAt: Int32Array;
  readonly progressAt: Int32Array;
  private readonly leastManhattan: Int32Array;
  private readonly leastDistance: Int32Array;
  private readonly lengths: PathLengths;
  /** Fading sums over finished errands, which begin as one typical trip. */
  private errandSteps: number;
  private errands = 1;

  constructor(
    grid: Grid,
    private readonly graph: Graph,
    private readonly fleet: Fleet,
    tripLength: number,
    private readonly legs: LegSearches | null,
  ) {
    const column = (): Int32Array => new Int32Array(fleet.size);
    [this.setOutAt, this.progressAt, this.leastManhattan, this.leastDistance] = [
      column(),
      column(),
      column(),
      column(),
    ];
    this.lengths = new PathLengths(grid);
    this.errandSteps = tripLength * 2;
  }

  get meanErrandSteps(): number {
    return this.errandSteps / this.errands;
  }

  finish(agent: number, wasEscorted: boolean): void {
    if (!wasEscorted) this.finishedAt = this.step;
    this.errandSteps = this.errandSteps * FADE + this.step - this.setOutAt[agent];
    this.errands = this.errands * FADE + 1;
  }

  setOut(agent: number): void {
    this.setOutAt[agent] = this.step;
    this.aim(agent);
  }

  /** For a new goal, which leaves the agent's age as it is. */
  aim(agent: number): void {
    this.progressAt[agent] = this.step;
    this.leastManhattan[agent] = UNKNOWN;
    this.leastDistance[agent] = UNKNOWN;
  }

  observe(): void {
    const { nodes, goals } = this.fleet;
    for (let agent = 0; agent < nodes.length; agent++) {
      const distance = goals[agent] === NO_GOAL ? UNKNOWN : manhattan(this.graph, nodes[agent], goals[agent]);
      if (distance >= this.leastManhattan[agent]) continue;
      this.leastManhattan[agent] = distance;
      this.progressAt[agent] = this.step;
    }
  }

  /** A step on which the agent cannot move does not count against it. */
  excuse(agent: number): void {
    this.progressAt[agent] = Math.min(this.step, this.progressAt[agent] + 1);
  }

  /** Takes the true distance, for an agent on a detour. The first time for an errand, that only sets the mark. */
  measure(agent: number): void {
    const { cellOf } = this.graph;
    const { legs, fleet } = this;
    const target = legs?.targetOf(agent) ?? fleet.goals[agent];
    const distance =
      this.lengths.through(cellOf[fleet.nodes[agent]], [cellOf[target]]) + (legs?.stepsBeyond[agent] ?? 0);
    if (distance < this.leastDistance[agent] && this.leastDistance[agent] !== UNKNOWN)
      this.progressAt[agent] = this.step;
    this.leastDistance[agent] = Math.min(distance, this.leastDistance[agent]);
  }
}
