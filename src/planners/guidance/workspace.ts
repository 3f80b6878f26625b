import { InputError } from '../../domain/errors.js';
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
import { type EdgeTrafficCost, Traffic } from './traffic.js';

/** What a guidance method keeps besides its search slots. */
export interface TableNeeds {
  /** Slots that agents hold. */
  readonly heldSlots: number;
  readonly extraBytesPerAgentAndNode: number;
  /** Eq. (1) is quadratic in the flow, so in a jam it outgrows a table's 15 bits. */
  readonly mayWiden: boolean;
  /** A kernel reads the tables, so they and all else must fit in the arena. */
  readonly inArena?: boolean;
}

// Upper estimates of everything but the tables: the process, arrays by cell, each thread's scratch space, and each
// agent's guide, events and log records.
const BASE_BYTES = 150 << 20;
const BYTES_PER_CELL = 280;
const THREAD_BYTES = 20 << 20;
const AGENT_BYTES_PER_MAP_SIDE = 16;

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
    requireMemory(context, graph, needs, this.batchSize, this.threads);
    const arena = new Arena(graph, leastCost);
    const scratch = Array.from({ length: this.threads }, () => allocateScratch(arena));
    this.arena = arena;
    this.fleet = new Fleet(graph, agents);
    this.traffic = new Traffic(grid, graph, agents, arena.graph, trafficCost, maxEdgeCost(graph, needs.mayWiden));
    const slots = this.batchSize + needs.heldSlots;
    this.tables = Tables.allocate(graph.size, slots, needs.mayWiden, needs.inArena ? arena : undefined);
    const memory = { graph, kernelGraph: arena.graph, scratch, tables: this.tables.memory, repairs: null };
    this.pool = new JobPool(memory, this.tables);
    this.builder = new OcpgBuilder(graph, arena.graph.costs, this.tables);
  }
}

function requireMemory(context: PlannerContext, graph: Graph, needs: TableNeeds, spare: number, threads: number): void {
  const { grid, agents } = context;
  const arenaLimits = needs.inArena && context.memoryBytes > ARENA_BYTES;
  const memoryBytes = arenaLimits ? ARENA_BYTES : context.memoryBytes;
  const slotBytes = Tables.slotBytes(graph.size) + (needs.mayWiden ? Tables.highBytes(graph.size) : 0);
  const fixed =
    BASE_BYTES +
    grid.blocked.length * BYTES_PER_CELL +
    threads * (THREAD_BYTES + graph.size * SCRATCH_BYTES_PER_NODE) +
    spare * slotBytes;
  const perAgent =
    (needs.heldSlots / agents) * slotBytes +
    needs.extraBytesPerAgentAndNode * graph.size +
    (grid.width + grid.height) * AGENT_BYTES_PER_MAP_SIDE;
  const need = fixed + agents * perAgent;
  if (need <= memoryBytes) return;
  const megabytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
  const fitting = Math.floor((memoryBytes - fixed) / perAgent);
  throw new InputError(
    `${agents} agents on ${graph.size} free cells need up to ${megabytes(need)} MB of memory, and the budget is ` +
      `${megabytes(memoryBytes)} MB; use ${fitting > 0 ? `--agents ${fitting} or fewer` : 'a smaller map'}, ` +
      (needs.inArena && need > ARENA_BYTES
        ? 'or another planner: this one cannot address more than 4096 MB'
        : `or --memory ${megabytes(need)} on a machine that has it`),
  );
}
