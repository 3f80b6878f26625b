import type { Graph } from '../graph.js';
import { ReverseSearch } from '../search/reverse-search.js';
import type { SearchArena } from '../search/search-arena.js';
import { type TableMemory, Tables } from '../search/tables.js';

/** The memory that jobs work on, in a form that can be posted to a thread. */
export interface JobMemory {
  readonly graph: Graph;
  readonly arena: SearchArena;
  readonly tables: TableMemory;
}

export const Job = { startSearch: 0, resumeSearch: 1 } as const;

/** Runs jobs with one thread's scratch space. A job's result never depends on which thread ran it. */
export class JobRunner {
  readonly search: ReverseSearch;

  constructor(memory: JobMemory, thread: number, tables = new Tables(memory.tables)) {
    this.search = new ReverseSearch(memory.graph, memory.arena, tables, thread);
  }

  run(kind: number, a: number, b: number, c: number): void {
    if (kind === Job.startSearch) this.search.start(a, b, c);
    else this.search.resume(a, b);
  }
}
