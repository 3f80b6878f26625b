import { InputError } from '../../domain/errors.js';
import type { Graph } from '../graph.js';
import type { PlannerContext } from '../planner.js';
import { SCRATCH_BYTES_PER_NODE } from '../search/reverse-search.js';
import { Tables } from '../search/tables.js';
import { ARENA_BYTES } from '../threads/arena.js';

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
const BYTES_PER_CELL = 260;
const THREAD_BYTES = 20 << 20;
const AGENT_BYTES_PER_MAP_SIDE = 16;

interface Plan {
  readonly context: PlannerContext;
  readonly graph: Graph;
  readonly needs: TableNeeds;
  readonly spare: number;
  readonly threads: number;
}

/** Throws unless the most that a planner can use fits the budget: with narrow tables or, once `jammed`, wide ones. */
export function requireMemory({ context, graph, needs, spare, threads }: Plan, jammed: boolean): void {
  const { grid, agents } = context;
  const arenaLimits = needs.inArena && context.memoryBytes > ARENA_BYTES;
  const memoryBytes = arenaLimits ? ARENA_BYTES : context.memoryBytes;
  const slotBytes = Tables.slotBytes(graph.size) + (jammed ? Tables.highBytes(graph.size) : 0);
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
    `${agents} agents on ${graph.size} free cells need up to ${megabytes(need)} MB of memory` +
      `${jammed ? ' now that traffic has jammed' : ''}, and the budget is ${megabytes(memoryBytes)} MB; ` +
      `use ${fitting > 0 ? `--agents ${fitting} or fewer` : 'a smaller map'}, ` +
      (needs.inArena && need > ARENA_BYTES
        ? 'or another planner: this one cannot address more than 4096 MB'
        : `or --memory ${megabytes(need)} on a machine that has it`),
  );
}
