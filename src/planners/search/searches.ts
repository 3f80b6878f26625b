import type { Ocpg } from '../../domain/ocpg.js';
import type { Fleet } from '../core/fleet.js';
import type { Graph } from '../core/graph.js';
import type { Arena } from '../threads/arena.js';
import type { JobPool } from '../threads/job-pool.js';
import type { KernelGraph } from './kernel-graph.js';
import type { Tables } from './tables.js';

/**
 * Searches from the agents' goals, each into a slot of the tables. Guidance sees tables only through this, so how they
 * are laid out, and whether they know of headings, is each implementation's own affair.
 */
export interface Searches {
  /** Adds a search to the batch, from the agent's goal to where it stands. */
  start(slot: number, agent: number): void;
  /** Adds to the batch whatever it takes for the slot's table to cover a node. */
  extend(slot: number, agent: number, node: number): void;
  /** Runs the batch. `consume` is told of each search in order, and may read its table while later ones run. */
  finish(consume?: (index: number) => void): void;
  /** Writes the agent's four scores for PIBT on a node. False if the table does not cover it. */
  score(slot: number, agent: number, node: number, scores: Int32Array): boolean;
  /** The agent's cheapest paths, or one of them, from a search that has just finished. Their nodes go to `nodes`. */
  ocpg(slot: number, agent: number, singlePath: boolean): Ocpg;
  readonly nodes: Int32Array;
  /** The work done so far outside the job pool, as nodes searched. */
  readonly ownWork?: number;
}

export interface SearchParts {
  readonly graph: Graph;
  readonly fleet: Fleet;
  readonly arena: Arena;
  readonly kernelGraph: KernelGraph;
  readonly tables: Tables;
  readonly pool: JobPool;
  readonly seed: number;
}
