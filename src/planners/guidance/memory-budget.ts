import { InputError, PlannerError } from '../../domain/errors.js';
import type { Graph } from '../core/graph.js';
import type { PlannerContext } from '../core/planner.js';
import { SCRATCH_BYTES_PER_NODE } from '../search/reverse-search.js';
import { type TableShape, Tables } from '../search/tables.js';
import { ARENA_BYTES } from '../threads/arena.js';

/** What a guidance method keeps. */
export interface TableNeeds {
  readonly shape: TableShape;
  /** The most nodes that one search covers, if not all. */
  readonly searchedNodes?: number;
  /** Slots that agents hold. */
  readonly heldSlots: number;
  readonly extraBytesPerAgent: number;
  /** Eq. (1) is quadratic in the flow, so in a jam it outgrows a table's 15 bits. */
  readonly mayWiden: boolean;
  /** Whether OCPGs and their flows go to the events. */
  readonly reportsFlow: boolean;
  /** Set if a kernel reads the tables, so that they must fit in the arena: what else it holds, besides one search. */
  readonly arena?: { readonly bytesPerNode: number; readonly bytesPerAgent: number };
}

// Upper estimates of everything but the tables: the process, arrays by cell, each thread's scratch space, and each
// agent's state, guide, events and log records.
const BASE_BYTES = 150 << 20;
const BYTES_PER_CELL = 260;
const THREAD_BYTES = 20 << 20;
const AGENT_BYTES = 1000;
const GUIDE_BYTES_PER_MAP_SIDE = 16;
/** Of the arena: the graph and its costs, and all that depends neither on the floor nor on the team. */
const GRAPH_BYTES_PER_NODE = 40;
const ARENA_BASE_BYTES = 16 << 20;

interface Plan {
  readonly context: PlannerContext;
  readonly graph: Graph;
  readonly needs: TableNeeds;
  readonly spare: number;
  readonly threads: number;
}

interface Need {
  readonly fixed: number;
  readonly perAgent: number;
}

/** Refuses a run that cannot fit even with narrow tables. Its advice leaves room for wide ones. */
export function requireMemory(plan: Plan): void {
  const [need, needInJam] = [false, plan.needs.mayWiden].map((wide) => totalOf(plan, needOf(plan, wide)));
  if (need <= plan.context.memoryBytes && fitsArena(plan)) return;
  const inJam = megabytes(needInJam) > megabytes(need) ? ` (${megabytes(needInJam)} MB if traffic jams)` : '';
  throw new InputError(`${describeNeed(plan, need)}${inJam}, ${advice(plan)}`);
}

/** Most runs never jam, so this is asked only when one does. As the planner's failure, it leaves a closed log. */
export function requireMemoryForJam(plan: Plan): void {
  const need = totalOf(plan, needOf(plan, true));
  if (need > plan.context.memoryBytes) throw new PlannerError(`in a jam, ${describeNeed(plan, need)}, ${advice(plan)}`);
}

export function fitsArena(plan: Plan): boolean {
  return totalOf(plan, arenaNeedOf(plan)) <= ARENA_BYTES;
}

function needOf({ context, graph, needs, spare, threads }: Plan, wide: boolean): Need {
  const { grid, agents } = context;
  const slotBytes = Tables.slotBytes(needs.shape) + (wide ? Tables.highBytes(needs.shape) : 0);
  return {
    fixed:
      BASE_BYTES +
      grid.blocked.length * BYTES_PER_CELL +
      graph.size * (needs.arena?.bytesPerNode ?? 0) +
      threads * (THREAD_BYTES + scratchBytes(graph, needs)) +
      spare * slotBytes,
    perAgent:
      AGENT_BYTES +
      (needs.heldSlots / agents) * slotBytes +
      needs.extraBytesPerAgent +
      (needs.arena?.bytesPerAgent ?? 0) +
      (needs.reportsFlow ? (grid.width + grid.height) * GUIDE_BYTES_PER_MAP_SIDE : 0),
  };
}

function arenaNeedOf({ graph, needs, spare, threads }: Plan): Need {
  const { shape, arena } = needs;
  const searchBytes = graph.size * GRAPH_BYTES_PER_NODE + threads * scratchBytes(graph, needs) * (arena ? 2 : 1);
  if (arena === undefined) return { fixed: searchBytes, perAgent: 0 };
  return {
    fixed: threads * ARENA_BASE_BYTES + searchBytes + graph.size * arena.bytesPerNode + spare * Tables.slotBytes(shape),
    perAgent: Tables.slotBytes(shape) + arena.bytesPerAgent + threads * 4,
  };
}

function scratchBytes(graph: Graph, { searchedNodes }: TableNeeds): number {
  return (searchedNodes ?? graph.size) * SCRATCH_BYTES_PER_NODE;
}

function totalOf({ context }: Plan, { fixed, perAgent }: Need): number {
  return fixed + context.agents * perAgent;
}

function describeNeed({ context, graph }: Plan, need: number): string {
  return `${context.agents} agents on ${graph.size} free cells need up to ${megabytes(need)} MB of memory`;
}

function advice(plan: Plan): string {
  const { memoryBytes } = plan.context;
  const need = needOf(plan, plan.needs.mayWiden);
  const agentsIn = (bytes: number, { fixed, perAgent }: Need): number => Math.floor((bytes - fixed) / perAgent);
  const fitting = Math.min(agentsIn(memoryBytes, need), agentsIn(ARENA_BYTES, arenaNeedOf(plan)));
  const smaller = fitting > 0 ? `--agents ${fitting} or fewer` : 'a smaller map';
  return fitsArena(plan)
    ? `and the budget is ${megabytes(memoryBytes)} MB; use ${smaller}, or --memory ${megabytes(totalOf(plan, need))} on a machine that has it`
    : `and this planner cannot address more than ${megabytes(ARENA_BYTES)} MB; use ${smaller}, or another planner`;
}

function megabytes(bytes: number): number {
  return Math.ceil(bytes / 2 ** 20);
}
