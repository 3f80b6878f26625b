// The built-in planners' parts, in terms of grid cells, for users to build their own planners from.
import { Flood } from '../domain/flood.js';
import type { Grid } from '../domain/grid.js';
import { Fleet } from './core/fleet.js';
import { buildGraph, type Graph } from './core/graph.js';
import type { GuidanceChanges, Planner, PlannerContext, Proposal, StepView } from './core/planner.js';
import { Stepper } from './core/stepper.js';
import type { TrafficCost } from './guidance/traffic.js';
import { requirePlannerName } from './names.js';
import { createBuiltIn, createBuiltInGuidance } from './variants.js';

export interface GuidanceOptions {
  /** In place of the paper's Eq. (1). */
  readonly trafficCost?: TrafficCost;
}

/** How much an agent dislikes being on a cell next: its own, or an adjacent one. Lower is better. */
export type Heuristic = (agent: number, cell: number) => number;

export interface PibtStepper {
  /** One conflict-free step. Call it once a step, since it keeps the agents' priorities. Ties break by the seed. */
  step(view: StepView, heuristic: Heuristic): Proposal;
}

/** A built-in planner's searches and flow field, without its PIBT. */
export interface TrafficGuidance {
  /** Searches for the agents that need it. Call it once a step; pass the result on as the proposal's `guidance`. */
  update(view: StepView): GuidanceChanges;
  /** The cost to the agent's goal from its own or an adjacent cell, less the cost from where it stands. */
  readonly heuristic: Heuristic;
  /** The agents expected to go from a cell to an adjacent one. */
  flow(from: number, to: number): number;
  close(): Promise<void>;
}

/** A built-in planner, optionally under another congestion cost. */
export function createPlanner(name: string, context: PlannerContext, options: GuidanceOptions = {}): Planner {
  return createBuiltIn(requirePlannerName(name), context, options.trafficCost);
}

export function createPibt(context: PlannerContext): PibtStepper {
  const { grid, agents } = context;
  const graph = buildGraph(grid);
  const fleet = new Fleet(graph, agents);
  const stepper = new Stepper(graph, fleet, context);
  const scores = new Int32Array(agents * 4);
  const values = new Float64Array(5);
  // PIBT wants small integers, and the number of better candidates orders them just as their values do.
  const rankOf = (value: number): number => values.reduce((rank, other) => rank + +(other < value), 0);
  return {
    step(view, heuristic) {
      fleet.observe(view);
      for (let agent = 0; agent < agents; agent++) {
        for (let choice = 0; choice < 5; choice++) {
          const node = choice === 4 ? fleet.nodes[agent] : graph.neighbours[fleet.nodes[agent] * 4 + choice];
          values[choice] = node === graph.size ? Number.POSITIVE_INFINITY : heuristic(agent, graph.cellOf[node]);
          if (Number.isNaN(values[choice])) throw new Error(`the heuristic of agent ${agent} is not a number`);
        }
        for (let side = 0; side < 4; side++) scores[agent * 4 + side] = rankOf(values[side]) - rankOf(values[4]);
      }
      return stepper.step(scores);
    },
  };
}

export function createGuidance(name: string, context: PlannerContext, options: GuidanceOptions = {}): TrafficGuidance {
  const [{ graph, fleet, pool }, guidance] = createBuiltInGuidance(
    requirePlannerName(name),
    context,
    options.trafficCost,
  );
  const scores = new Int32Array(context.agents * 4);
  return {
    update(view) {
      fleet.observe(view);
      guidance.update(view.budget);
      guidance.score(fleet.nodes, scores);
      return guidance.traffic.takeChanges();
    },
    heuristic(agent, cell) {
      const here = graph.cellOf[fleet.nodes[agent]];
      return cell === here ? 0 : scores[agent * 4 + directionBetween(graph, here, cell)];
    },
    flow: (from, to) => guidance.traffic.flowOut(graph.nodeOf[from], directionBetween(graph, from, to)),
    close: () => pool.close(),
  };
}

export { neighboursOf } from '../domain/exits.js';

/** Every cell's true distance to `goal`; Infinity where there is no way. */
export function distancesTo(grid: Grid, goal: number): Float32Array {
  const distances = new Float32Array(grid.blocked.length).fill(Number.POSITIVE_INFINITY);
  if (grid.blocked[goal] !== 0) return distances;
  new Flood(grid).from(goal, (cell, distance) => {
    distances[cell] = distance;
    return false;
  });
  return distances;
}

function directionBetween({ neighbours, nodeOf, size }: Graph, from: number, to: number): number {
  for (let direction = 0; direction < 4; direction++) {
    if (nodeOf[to] < size && neighbours[nodeOf[from] * 4 + direction] === nodeOf[to]) return direction;
  }
  throw new Error(`cells ${from} and ${to} are not adjacent free cells`);
}
