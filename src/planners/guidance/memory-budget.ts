import { InputError, PlannerError } from '../../domain/errors.js';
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

/** Refuses a run that cannot fit even with narrow tables. Its advice leaves room for wide ones. */
export function requireMemory(plan: Plan): void {
  const [need, needInJam] = [needOf(plan, false).total, needOf(plan, plan.needs.mayWiden).total];
  if (need <= budgetOf(plan)) return;
  const inJam = megabytes(needInJam) > megabytes(need) ? ` (${megabytes(needInJam)} MB if traffic jams)` : '';
  throw new InputError(`${describeNeed(plan, need)}${inJam}, ${advice(plan)}`);
}

/** Most runs never jam, so this is asked only when one does. As the planner's failure, it leaves a closed log. */
export function requireMemoryForJam(plan: Plan): void {
  const need = needOf(plan, true).total;
  if (need > budgetOf(plan)) throw new PlannerError(`in a jam, ${describeNeed(plan, need)}, ${advice(plan)}`);
}

function needOf(plan: Plan, wide: boolean): { fixed: number; perAgent: number; total: number } {
  const { context, graph, needs, spare, threads } = plan;
  const { grid, agents } = context;
  const slotBytes = Tables.slotBytes(graph.size) + (wide ? Tables.highBytes(graph.size) : 0);
  const fixed =
    BASE_BYTES +
    grid.blocked.length * BYTES_PER_CELL +
    threads * (THREAD_BYTES + graph.size * SCRATCH_BYTES_PER_NODE) +
    spare * slotBytes;
  const perAgent =
    (needs.heldSlots / agents) * slotBytes +
    needs.extraBytesPerAgentAndNode * graph.size +
    (grid.width + grid.height) * AGENT_BYTES_PER_MAP_SIDE;
  return { fixed, perAgent, total: fixed + agents * perAgent };
}

function budgetOf({ context, needs }: Plan): number {
  return needs.inArena ? Math.min(context.memoryBytes, ARENA_BYTES) : context.memoryBytes;
}

function describeNeed({ context, graph }: Plan, need: number): string {
  return `${context.agents} agents on ${graph.size} free cells need up to ${megabytes(need)} MB of memory`;
}

function advice(plan: Plan): string {
  const { fixed, perAgent, total } = needOf(plan, plan.needs.mayWiden);
  const fitting = Math.floor((budgetOf(plan) - fixed) / perAgent);
  return (
    `and the budget is ${megabytes(budgetOf(plan))} MB; ` +
    `use ${fitting > 0 ? `--agents ${fitting} or fewer` : 'a smaller map'}, ` +
    (plan.needs.inArena && total > ARENA_BYTES
      ? 'or another planner: this one cannot address more than 4096 MB'
      : `or --memory ${megabytes(total)} on a machine that has it`)
  );
}

function megabytes(bytes: number): number {
  return Math.ceil(bytes / 2 ** 20);
}
