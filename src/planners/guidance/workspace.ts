import { InputError } from '../../domain/errors.js';
import { Fleet } from '../fleet.js';
import { buildGraph, type Graph } from '../graph.js';
import type { PlannerContext } from '../planner.js';
import { OcpgBuilder } from '../search/ocpg-builder.js';
import { createArena } from '../search/search-arena.js';
import { Tables } from '../search/tables.js';
import { JobPool } from '../threads/job-pool.js';
import { batchSize } from './guidance.js';
import { Traffic, type TrafficCost } from './traffic.js';

/** What a guidance method keeps besides its search slots. */
export interface TableNeeds {
  /** Slots that agents hold. */
  readonly heldSlots: number;
  readonly extraBytesPerAgentAndNode: number;
}

// Upper estimates of everything but the tables: the process, arrays by cell, each thread's scratch space, and each
// agent's guide, events and log records.
const BASE_BYTES = 150 << 20;
const BYTES_PER_CELL = 240;
const THREAD_BYTES = 20 << 20;
const THREAD_BYTES_PER_NODE = 40;
const AGENT_BYTES_PER_MAP_SIDE = 16;

/** The parts that every built-in planner is made of, allocated once if they fit in memory. */
export class Workspace {
  readonly graph: Graph;
  readonly fleet: Fleet;
  readonly traffic: Traffic;
  /** Slots below `batchSize` are spare: for searches whose table nobody keeps. */
  readonly tables: Tables;
  readonly batchSize: number;
  readonly pool: JobPool;
  readonly builder: OcpgBuilder;

  constructor(
    readonly context: PlannerContext,
    trafficCost: TrafficCost,
    needs: TableNeeds,
  ) {
    const { grid, agents } = context;
    const graph = buildGraph(grid);
    this.graph = graph;
    this.batchSize = batchSize(graph, agents);
    const threads = Math.min(context.threads, this.batchSize);
    requireMemory(context, graph, needs, this.batchSize, threads);
    this.fleet = new Fleet(graph, agents);
    const arena = createArena(graph, 1, threads);
    this.traffic = new Traffic(grid, graph, agents, arena, trafficCost);
    this.tables = Tables.allocate(graph.size, this.batchSize + needs.heldSlots);
    this.pool = new JobPool({ graph, arena, tables: this.tables.memory }, this.tables);
    this.builder = new OcpgBuilder(graph, arena.costs);
  }
}

function requireMemory(context: PlannerContext, graph: Graph, needs: TableNeeds, spare: number, threads: number): void {
  const { grid, agents, memoryBytes } = context;
  const slotBytes = Tables.slotBytes(graph.size);
  const fixed =
    BASE_BYTES +
    grid.blocked.length * BYTES_PER_CELL +
    threads * (THREAD_BYTES + graph.size * THREAD_BYTES_PER_NODE) +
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
      `or --memory ${megabytes(need)} on a machine that has it`,
  );
}
