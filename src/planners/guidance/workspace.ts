import { randomStream } from '../../domain/random.js';
import { Fleet } from '../fleet.js';
import { buildGraph, type Graph } from '../graph.js';
import type { PlannerContext } from '../planner.js';
import { maxEdgeCost } from '../search/entries.js';
import { OcpgBuilder } from '../search/ocpg-builder.js';
import { allocateScratch, SCRATCH_BYTES_PER_NODE } from '../search/reverse-search.js';
import { Tables } from '../search/tables.js';
import { ARENA_BYTES, Arena } from '../threads/arena.js';
import { JobPool } from '../threads/job-pool.js';
import { batchSize } from './guidance.js';
import { requireMemory, requireMemoryForJam, type TableNeeds } from './memory-budget.js';
import { type EdgeTrafficCost, Traffic } from './traffic.js';

/** The parts that every built-in planner is made of, allocated once if they fit in memory. */
export class Workspace {
  readonly graph: Graph;
  readonly fleet: Fleet;
  readonly traffic: Traffic;
  /** Slots below `batchSize` are spare: for searches whose table nobody keeps. */
  readonly tables: Tables;
  readonly batchSize: number;
  readonly threads: number;
  readonly arena: Arena;
  readonly pool: JobPool;
  readonly builder: OcpgBuilder;

  constructor(
    readonly context: PlannerContext,
    trafficCost: EdgeTrafficCost,
    needs: TableNeeds,
    leastCost = 1,
    graph = buildGraph(context.grid),
  ) {
    const { grid, agents } = context;
    this.graph = graph;
    this.batchSize = batchSize(graph, agents);
    // Scratch space may take a quarter of the arena.
    const fittingThreads = Math.max(1, Math.floor(ARENA_BYTES / 4 / (graph.size * SCRATCH_BYTES_PER_NODE)));
    this.threads = Math.min(context.threads, this.batchSize, fittingThreads);
    const plan = { context, graph, needs, spare: this.batchSize, threads: this.threads };
    requireMemory(plan);
    const arena = new Arena(graph, leastCost);
    const scratch = Array.from({ length: this.threads }, () => allocateScratch(arena));
    this.arena = arena;
    this.fleet = new Fleet(graph, agents);
    const maxCost = maxEdgeCost(graph, needs.mayWiden);
    this.traffic = new Traffic(grid, graph, agents, arena.graph, trafficCost, maxCost, () => requireMemoryForJam(plan));
    const slots = this.batchSize + needs.heldSlots;
    this.tables = Tables.allocate(graph.size, slots, needs.mayWiden, needs.inArena ? arena : undefined);
    const memory = { graph, kernelGraph: arena.graph, scratch, tables: this.tables.memory, repairs: null };
    this.pool = new JobPool(memory, this.tables);
    this.builder = new OcpgBuilder(graph, arena.graph.costs, this.tables, randomStream(context.seed, 'forks'));
  }
}
