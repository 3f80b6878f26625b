import { InputError } from '../domain/errors.js';
import { buildGraph } from './core/graph.js';
import type { Planner, PlannerContext } from './core/planner.js';
import { allocateGuidance } from './guidance/allocate.js';
import type { Guidance, GuidanceParts } from './guidance/guidance.js';
import type { TableNeeds } from './guidance/memory-budget.js';
import { PathHeuristics } from './guidance/path-heuristics.js';
import { PtfoGuidance, type PtfoOptions } from './guidance/ptfo.js';
import { TfoGuidance } from './guidance/tfo.js';
import { paperTrafficCost, type TrafficCost } from './guidance/traffic.js';
import { GuidedPibt } from './guided-pibt.js';
import type { PlannerName } from './names.js';
import { bitTables, tileGraph } from './search/bit-flood.js';
import { BitSearches } from './search/bit-searches.js';
import { CellSearches } from './search/cell-searches.js';
import type { Searches, SearchParts } from './search/searches.js';
import { resumableTables } from './search/tables.js';
import type { WindowOptions } from './window-parts.js';
import { WindowPlanner } from './window-planner.js';

const PTFO: PtfoOptions = { shared: false, refine: false, init: false, sample: 1, singlePath: false };

/** Paper §4.4.1 to §4.4.6. With nobody in the sample there is no traffic, and what remains is plain PIBT. */
const PTFO_VARIANTS = {
  pibt: { ...PTFO, shared: true, sample: 0 },
  ptfo: PTFO,
  'ptfo-s': { ...PTFO, shared: true },
  'ptfo-s-re': { ...PTFO, shared: true, refine: true },
  'ptfo-s-re-init': { ...PTFO, shared: true, refine: true, init: true },
  'ptfo-sa30': { ...PTFO, sample: 0.3 },
  'ptfo-sa30-re': { ...PTFO, sample: 0.3, refine: true },
  'ptfo-single': { ...PTFO, singlePath: true },
} satisfies Partial<Record<PlannerName, PtfoOptions>>;

const LNS: WindowOptions = { lanes: true, observedWaits: true, queues: true, refreshes: true, lifelong: false };

export const WINDOW_VARIANTS = {
  'ptfo-lns': LNS,
  'ptfo-plus': { ...LNS, lifelong: true },
} satisfies Partial<Record<PlannerName, WindowOptions>>;

export function createBuiltIn(name: PlannerName, context: PlannerContext, trafficCost?: TrafficCost): Planner {
  if (isWindowed(name)) return new WindowPlanner(context, { ...WINDOW_VARIANTS[name], trafficCost });
  return new GuidedPibt(context, ...createBuiltInGuidance(name, context, trafficCost));
}

export function createBuiltInGuidance(
  name: PlannerName,
  context: PlannerContext,
  trafficCost: TrafficCost = paperTrafficCost,
): [SearchParts & GuidanceParts, Guidance] {
  if (isWindowed(name)) throw new InputError(`the guidance of ${name} needs its window; use createPlanner`);
  const graph = buildGraph(context.grid);
  const allocate = (needs: Partial<TableNeeds>, searchesOf = cellSearches): SearchParts & GuidanceParts => {
    const usual = { shape: resumableTables(graph.size), heldSlots: context.agents, extraBytesPerAgent: 0 };
    const all = { ...usual, mayWiden: name !== 'pibt', reportsFlow: name !== 'pibt', ...needs };
    const [parts, traffic] = allocateGuidance(context, graph, { leastCost: 1, trafficCost }, all);
    return { ...parts, traffic, searches: searchesOf(parts) };
  };
  if (name === 'tfo' || name === 'tfo-re') {
    const refines = name === 'tfo-re';
    const parts = allocate({ heldSlots: 0, extraBytesPerAgent: PathHeuristics.bytesPerNode(refines) * graph.size });
    return [parts, new TfoGuidance(context, parts, refines)];
  }
  // Under a user's cost a step need not cost 1.
  const tiling = name === 'pibt' && trafficCost === paperTrafficCost ? tileGraph(graph) : null;
  const parts = tiling ? allocate({ shape: bitTables(tiling) }, (all) => new BitSearches(all, tiling)) : allocate({});
  return [parts, new PtfoGuidance(context, parts, PTFO_VARIANTS[name])];
}

function cellSearches(parts: SearchParts): Searches {
  return new CellSearches(parts);
}

function isWindowed(name: PlannerName): name is keyof typeof WINDOW_VARIANTS {
  return name in WINDOW_VARIANTS;
}
