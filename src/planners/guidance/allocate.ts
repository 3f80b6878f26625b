import { Fleet } from '../core/fleet.js';
import type { Graph } from '../core/graph.js';
import type { PlannerContext } from '../core/planner.js';
import { maxEdgeCost } from '../search/entries.js';
import { allocateKernelGraph } from '../search/kernel-graph.js';
import type { SearchParts } from '../search/searches.js';
import { Tables } from '../search/tables.js';
import { Arena } from '../threads/arena.js';
import { JobPool } from '../threads/job-pool.js';
import { batchSize } from './guidance.js';
import { fitsArena, requireMemory, requireMemoryForJam, type TableNeeds } from './memory-budget.js';
import { type EdgeTrafficCost, Traffic } from './traffic.js';

export interface CostModel {
  /** The cost of an edge without traffic. */
  readonly leastCost: number;
  readonly trafficCost: EdgeTrafficCost;
}

/** Allocates what any guidance searches with, if it fits in memory. Slots below the batch size are spare. */
export function allocateGuidance(
  context: PlannerContext,
  graph: Graph,
  { leastCost, trafficCost }: CostModel,
  needs: TableNeeds,
): [SearchParts, Traffic] {
  const { grid, agents, seed } = context;
  const spare = batchSize(graph, agents);
  const plan = { context, graph, needs, spare, threads: Math.min(context.threads, spare) };
  while (plan.threads > 1 && !fitsArena(plan)) plan.threads--;
  requireMemory(plan);
  const arena = new Arena();
  const kernelGraph = allocateKernelGraph(arena, graph, leastCost);
  const maxCost = maxEdgeCost(Math.min(graph.size, needs.shape.entries), needs.mayWiden);
  const traffic = new Traffic(grid, graph, agents, kernelGraph, trafficCost, maxCost, {
    reportsFlow: needs.reportsFlow,
    onJam: () => requireMemoryForJam(plan),
  });
  const tables = Tables.allocate(needs.shape, spare + needs.heldSlots, needs.mayWiden, needs.arena && arena);
  const fleet = new Fleet(graph, agents);
  return [{ graph, fleet, arena, kernelGraph, tables, pool: new JobPool(plan.threads), seed }, traffic];
}
