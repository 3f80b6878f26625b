import type { Ocpg } from '../../domain/ocpg.js';
import { randomStream } from '../../domain/random.js';
import type { AddJob } from '../threads/job-pool.js';
import { writeScores } from './entries.js';
import { OcpgBuilder } from './ocpg-builder.js';
import { allocateScratch, RESUME, REVERSE_SEARCH } from './reverse-search.js';
import type { Searches, SearchParts } from './searches.js';

/** The paper's searches, over cells alone. */
export class CellSearches implements Searches {
  readonly nodes: Int32Array;
  private readonly builder: OcpgBuilder;
  private readonly addJob: AddJob;

  constructor(private readonly parts: SearchParts) {
    const { graph, arena, kernelGraph, tables, pool, seed } = parts;
    const scratch = Array.from({ length: pool.threads }, () => allocateScratch(arena, graph.size));
    [this.addJob] = pool.register(REVERSE_SEARCH, { graph, kernelGraph, tables: tables.memory, scratch });
    this.builder = new OcpgBuilder(graph, kernelGraph.costs, tables, randomStream(seed, 'forks'));
    this.nodes = this.builder.nodes;
  }

  start(slot: number, agent: number): void {
    const { goals, nodes } = this.parts.fleet;
    this.addJob(slot, goals[agent], nodes[agent]);
  }

  extend(slot: number, _agent: number, node: number): void {
    this.addJob(slot, RESUME, node);
  }

  finish(consume?: (index: number) => void): void {
    this.parts.pool.finish(consume);
  }

  score(slot: number, agent: number, node: number, scores: Int32Array): boolean {
    const { tables, graph } = this.parts;
    return writeScores(tables.table(slot), tables.highs(slot), graph.neighbours, node, scores, agent * 4);
  }

  ocpg(slot: number, agent: number, singlePath: boolean): Ocpg {
    const node = this.parts.fleet.nodes[agent];
    return singlePath ? this.builder.onePath(slot, node) : this.builder.allPaths(slot, node);
  }
}
