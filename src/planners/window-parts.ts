import { buildGraph } from './core/graph.js';
import type { PlannerContext } from './core/planner.js';
import { allocateGuidance } from './guidance/allocate.js';
import { CongestionModel, type CostTerms, STEP_COST, typicalTrip } from './guidance/congestion.js';
import { batchSize } from './guidance/guidance.js';
import type { TableNeeds } from './guidance/memory-budget.js';
import { PtfoGuidance } from './guidance/ptfo.js';
import { surveyFloor } from './lifelong/floor.js';
import { Marshal } from './lifelong/marshal.js';
import { CellSearches } from './search/cell-searches.js';
import { HeadingSearches } from './search/heading-searches.js';
import { LANDMARKS } from './search/landmarks.js';
import { LEG_STEPS, LegSearches } from './search/leg-searches.js';
import { patchTables } from './search/patch.js';
import { RouteFinder, TURN_COST } from './search/route-finder.js';
import type { SearchParts } from './search/searches.js';
import { SECTOR_SIDE } from './search/sectors.js';
import { resumableTables } from './search/tables.js';
import { Extension } from './window/extension.js';
import { allocateAgentColumns, CHAINS, REST_STRIDE, type WindowLayout } from './window/repairer.js';
import { Repairs } from './window/repairs.js';
import { strideBitsFor, Window } from './window/window.js';
import { lnsSettings, needsLegs, plusSettings, type WindowSettings } from './window-settings.js';

export interface WindowOptions extends CostTerms {
  readonly refreshes: boolean;
  /** Adds what a long run on a narrow floor needs: everything in `lifelong/`, a deeper window and wider repairs. */
  readonly lifelong: boolean;
  /** Whether trips are searched leg by leg. By default the sizes of floor and team decide. */
  readonly inLegs?: boolean;
}

export interface WindowParts extends SearchParts {
  readonly settings: WindowSettings;
  /** The steps of a typical trip. */
  readonly tripLength: number;
  /** How many agents have their guidance recomputed in a step. */
  readonly refreshesPerStep: number;
  readonly congestion: CongestionModel;
  /** Null where guidance needs none. */
  readonly routes: RouteFinder | null;
  readonly legs: LegSearches | null;
  readonly guidance: PtfoGuidance;
  readonly window: Window;
  readonly layout: WindowLayout;
  readonly extension: Extension;
  readonly repairs: Repairs;
  readonly marshal: Marshal | null;
}

/** The columns that the kernel has for an agent, besides its path. */
const AGENT_COLUMN_BYTES = 64;

/** Chooses the settings for a floor and a team, and builds all that a `WindowPlanner` steers. */
export function buildWindowParts(context: PlannerContext, options: WindowOptions): WindowParts {
  const { agents, grid } = context;
  const graph = buildGraph(grid);
  const hasTurns = context.model === 'turns';
  const inLegs = options.inLegs ?? (options.lifelong && needsLegs(agents, graph.size));
  const allowsStarvation = context.allowStarvation === true;
  const { tripLength, winding } = typicalTrip(graph);
  const situation = { agents, density: agents / graph.size, winding, hasTurns, inLegs, allowsStarvation };
  const floor = options.lifelong ? surveyFloor(grid, graph) : null;
  const batch = batchSize(graph, agents);
  const settings = floor ? plusSettings(situation, floor.usualPassage, batch > 1) : lnsSettings(situation);
  const flowSteps = inLegs ? Math.min(tripLength, LEG_STEPS) : tripLength;

  const congestion = new CongestionModel(graph, situation.density, options, { ...settings, flowSteps });
  const costModel = { leastCost: STEP_COST, trafficCost: congestion.cost };
  const [parts, traffic] = allocateGuidance(
    context,
    graph,
    costModel,
    needsOf(settings, agents, graph.size, tripLength),
  );
  const routes = hasTurns || inLegs ? new RouteFinder(parts, hasTurns ? TURN_COST : 0, inLegs) : null;
  // A route holds only what is left of a trip, which is half of it on average.
  const crowdDelay = (along: number, against: number): number =>
    congestion.flowDelay(along, against, along + against, tripLength / 2);
  const legs = routes?.inLegs ? new LegSearches(parts, routes, tripLength, crowdDelay) : null;
  const searches = legs ?? (routes ? new HeadingSearches(parts, routes) : new CellSearches(parts));
  const variant = { shared: false, refine: true, init: true, sample: 1, singlePath: false, ...settings.guidance };
  const guidance = new PtfoGuidance(context, { ...parts, traffic, searches }, variant);

  const window = new Window(parts.arena, graph.size, agents, settings.depth);
  const inChains = settings.repairs.maxChoices > 0;
  const survey = { tripLength, flowSteps, inChains, hasRoads: settings.hasRoads };
  const marshal = floor && new Marshal(context, { ...parts, ...survey, floor, guidance, window, routes, legs });
  const layout: WindowLayout = {
    ...parts.kernelGraph,
    ...window.memory,
    ...allocateAgentColumns(parts.arena, agents, settings.repairs.maxChoices),
    ...settings.repairs,
    turnCost: TURN_COST,
    leavingPrices: marshal?.restPrices.leaving ?? 0,
    parkingPrices: marshal?.restPrices.parking ?? 0,
  };
  return {
    ...parts,
    settings,
    tripLength,
    refreshesPerStep: options.refreshes ? (agents * settings.refreshesPerTrip) / flowSteps : 0,
    congestion,
    routes,
    legs,
    guidance,
    window,
    layout,
    extension: new Extension(context, parts, window, layout, guidance),
    repairs: new Repairs(parts, grid, window, layout, batch > 1),
    marshal,
  };
}

function needsOf(
  { depth, patchCells, repairs }: WindowSettings,
  agents: number,
  nodes: number,
  tripLength: number,
): TableNeeds {
  const planBytes = 4 << strideBitsFor(depth);
  const choiceBytes = repairs.maxChoices * CHAINS.choiceBytes;
  return {
    shape: patchCells === null ? resumableTables(nodes) : patchTables(patchCells),
    searchedNodes: patchCells ?? nodes,
    heldSlots: agents,
    // A route over sectors, on a trip of twice the usual length.
    extraBytesPerAgent: patchCells === null ? 0 : ((2 * tripLength) / SECTOR_SIDE) * 4,
    mayWiden: false,
    // A leg ends short of the goal, which an OCPG in a log may not.
    reportsFlow: patchCells === null,
    arena: {
      bytesPerNode: planBytes + REST_STRIDE * 2 + LANDMARKS * 2,
      bytesPerAgent: planBytes + choiceBytes + AGENT_COLUMN_BYTES,
    },
  };
}
