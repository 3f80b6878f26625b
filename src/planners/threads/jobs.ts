import type { Graph } from '../graph.js';
import { Repairer, type RepairMemory } from '../lns/repairs.js';
import { ReverseSearch, type SearchScratch } from '../search/reverse-search.js';
import { type TableMemory, Tables } from '../search/tables.js';
import type { KernelGraph } from './arena.js';

/** The memory that jobs work on, in a form that can be posted to a thread. */
export interface JobMemory {
  readonly graph: Graph;
  readonly kernelGraph: KernelGraph;
  /** One for each thread. */
  readonly scratch: readonly SearchScratch[];
  readonly tables: TableMemory;
  readonly repairs: RepairMemory | null;
}

export const Job = { startSearch: 0, resumeSearch: 1, repair: 2 } as const;

/** Runs jobs with one thread's scratch space. A job's result never depends on which thread ran it. */
export class JobRunner {
  readonly search: ReverseSearch;
  private readonly repairer: Repairer | null;

  constructor(memory: JobMemory, thread: number, tables = new Tables(memory.tables)) {
    this.search = new ReverseSearch(memory.graph, memory.kernelGraph, tables, memory.scratch[thread]);
    this.repairer = memory.repairs && new Repairer(memory.kernelGraph, memory.repairs, thread);
  }

  run(kind: number, a: number, b: number, c: number): void {
    if (kind === Job.startSearch) this.search.start(a, b, c);
    else if (kind === Job.resumeSearch) this.search.resume(a, b);
    else this.repairer?.repair(a, b);
  }
}
