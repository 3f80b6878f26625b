import { NO_CELL } from '../../domain/grid.js';
import type { Graph } from './graph.js';
import type { StepView } from './planner.js';

export const NO_GOAL = -1;

/** The agents as the planners see them: on graph nodes, and with a note of whose goal is new. */
export class Fleet {
  readonly nodes: Int32Array;
  /** All 0 in the four-way model. */
  readonly headings: Uint8Array;
  /** Where each agent's plan ends, for a planner that looks ahead. */
  readonly planEnds: Int32Array;
  /** `NO_GOAL` for an agent without a task or with a goal that it cannot reach: it just keeps out of the way. */
  readonly goals: Int32Array;
  /** The agents whose goal is new in this step, ascending. */
  readonly renewed: number[] = [];
  private readonly goalCells: Int32Array;
  private readonly nextCells: Int32Array;

  constructor(
    private readonly graph: Graph,
    readonly size: number,
  ) {
    this.nodes = new Int32Array(size);
    this.headings = new Uint8Array(size);
    this.planEnds = new Int32Array(size);
    this.goals = new Int32Array(size).fill(NO_GOAL);
    this.goalCells = new Int32Array(size).fill(NO_CELL);
    this.nextCells = new Int32Array(size);
  }

  observe({ positions, headings, goals: shownGoals }: StepView): void {
    if (headings) this.headings.set(headings);
    const { nodes, goals, goalCells, renewed } = this;
    const { nodeOf, regions } = this.graph;
    renewed.length = 0;
    for (let agent = 0; agent < nodes.length; agent++) {
      const node = nodeOf[positions[agent]];
      nodes[agent] = node;
      // Standing on the old goal means that it was reached, even if the next goal is the same cell.
      if (shownGoals[agent] === goalCells[agent] && node !== goals[agent]) continue;
      const cell = shownGoals[agent];
      goalCells[agent] = cell;
      goals[agent] = cell !== NO_CELL && regions[nodeOf[cell]] === regions[node] ? nodeOf[cell] : NO_GOAL;
      renewed.push(agent);
    }
  }

  /** The cells of these nodes, in an array that the next call reuses. */
  cellsOf(nodes: Int32Array): Int32Array {
    const { nextCells } = this;
    const { cellOf } = this.graph;
    for (let agent = 0; agent < nextCells.length; agent++) nextCells[agent] = cellOf[nodes[agent]];
    return nextCells;
  }
}
