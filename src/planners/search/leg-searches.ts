import { sameColumn } from '../../domain/columns.js';
import { NO_GOAL } from '../core/fleet.js';
import { manhattan } from '../core/graph.js';
import { HeadingSearches } from './heading-searches.js';
import { type Box, entryIn, fits, place, squareAround, union } from './patch.js';
import type { RouteFinder } from './route-finder.js';
import type { SearchParts } from './searches.js';
import { type CrowdDelay, SectorRoutes } from './sector-routes.js';
import { findSectors, partsNeighbours, SECTOR_SIDE } from './sectors.js';

/** About how long an agent follows one leg. */
export const LEG_STEPS = 64;
/** The next leg is due this far from a waypoint, so that no agent goes out of its way to reach one. */
const HANDOVER_STEPS = 28;
/** The cells by which a patch is wider than its sectors, if it has room. */
const MARGIN = 8;
/** A search of the coarse graph takes as long for a sector as a leg's takes for this many nodes. */
const WORK_PER_SECTOR = 10;
const NOT_DUE = -1;

/**
 * Searches whose cost does not depend on the size of the floor. A trip is routed over sectors, and only its next leg is
 * searched cell by cell, within a patch.
 */
export class LegSearches extends HeadingSearches {
  private sectorRoutes: SectorRoutes;
  private readonly landmarks: Uint16Array;
  /** The closed nodes that the sectors know of. */
  private barriers: readonly number[] = [];
  /** For each agent: the goal that its route leads to, and the legs until it is routed afresh. */
  private readonly routedTo: Int32Array;
  private readonly legsLeft: Int32Array;
  /** Where its leg ends, how many links of its route that takes, and how near it may come before the next is due. */
  private readonly waypoints: Int32Array;
  private readonly legLinks: Int32Array;
  private readonly handovers: Int32Array;
  /** The length of its route past its waypoint. */
  readonly stepsBeyond: Int32Array;
  ownWork = 0;

  constructor(
    parts: SearchParts,
    routes: RouteFinder,
    private readonly tripLength: number,
    private readonly delay: CrowdDelay,
  ) {
    super(parts, routes);
    const { fleet } = parts;
    const column = (value: number): Int32Array => new Int32Array(fleet.size).fill(value);
    this.landmarks = routes.landmarks;
    this.sectorRoutes = this.routesRound(new Set());
    this.stepsBeyond = column(0);
    [this.routedTo, this.legsLeft, this.legLinks] = [column(NO_GOAL), column(0), column(0)];
    [this.waypoints, this.handovers] = [column(NO_GOAL), column(NOT_DUE)];
  }

  /** Forgets the routes to old goals, and gives the agents whose next leg has become due. */
  observe(): number[] {
    const { graph, fleet } = this.parts;
    const { waypoints, handovers } = this;
    for (const agent of fleet.renewed) {
      this.sectorRoutes.clear(agent);
      this.routedTo[agent] = NO_GOAL;
      waypoints[agent] = fleet.goals[agent];
      this.stepsBeyond[agent] = 0;
      handovers[agent] = NOT_DUE;
    }
    const due: number[] = [];
    for (let agent = 0; agent < fleet.size; agent++) {
      if (handovers[agent] === NOT_DUE || manhattan(graph, fleet.planEnds[agent], waypoints[agent]) > handovers[agent])
        continue;
      handovers[agent] = NOT_DUE;
      due.push(agent);
    }
    return due;
  }

  /** Replaces the closed nodes. If that changes the sectors, every agent's next leg is on a new route. */
  close(closed: ReadonlySet<number>): void {
    const barriers = [...closed].filter((node) => partsNeighbours(this.parts.graph, closed, node));
    if (sameColumn(barriers, this.barriers)) return;
    this.barriers = barriers;
    this.sectorRoutes = this.routesRound(closed);
    this.routedTo.fill(NO_GOAL);
  }

  override extend(slot: number, agent: number, node: number): void {
    const { graph, tables, fleet } = this.parts;
    const { centres, heads, lengths } = this.sectorRoutes.sectors;
    const patch = tables.table(slot);
    const route = this.routeFrom(agent, node);
    this.ownWork += this.sectorRoutes.searched * WORK_PER_SECTOR;
    let box = union(squareAround(graph, fleet.nodes[agent], 1), squareAround(graph, node, SECTOR_SIDE));
    let links = 0;
    for (let steps = 0; links < route.length && steps < LEG_STEPS + HANDOVER_STEPS; steps += lengths[route[links++]]) {
      const wider = union(box, squareAround(graph, centres[heads[route[links]]], SECTOR_SIDE));
      if (links > 0 && !fits(patch, wider, MARGIN)) break;
      box = wider;
    }
    place(patch, box, marginFor(patch, box));

    const isLast = links === route.length;
    const waypoint = isLast ? fleet.goals[agent] : this.waypointIn(heads[route[links - 1]], node);
    this.waypoints[agent] = waypoint;
    this.legLinks[agent] = links;
    this.stepsBeyond[agent] = route.subarray(links).reduce((steps, link) => steps + lengths[link], 0);
    this.handovers[agent] = isLast ? NOT_DUE : Math.min(HANDOVER_STEPS, manhattan(graph, node, waypoint) >> 1);
    this.routes.addTable(tables.addressOf(slot), waypoint, fleet.nodes[agent], node);
  }

  override targetOf(agent: number): number {
    return this.waypoints[agent];
  }

  protected override entryIn(table: Uint16Array, node: number): number {
    return entryIn(table, this.parts.graph, node);
  }

  private routesRound(closed: ReadonlySet<number>): SectorRoutes {
    const { graph, fleet } = this.parts;
    return new SectorRoutes(graph, findSectors(graph, closed), this.landmarks, fleet.size, this.delay);
  }

  /** An agent cuts corners, so each leg begins with a short search back onto its route. */
  private routeFrom(agent: number, node: number): Int32Array {
    const { sectorRoutes } = this;
    const { sectorOf, heads } = sectorRoutes.sectors;
    const goal = this.parts.fleet.goals[agent];
    const route = sectorRoutes.routeOf(agent);
    const rejoin = this.legLinks[agent] + 2;
    if (this.routedTo[agent] === goal && this.legsLeft[agent]-- > 0 && rejoin < route.length) {
      return sectorRoutes.plan(agent, sectorOf[node], heads[route[rejoin - 1]], route.subarray(rejoin));
    }
    this.routedTo[agent] = goal;
    this.legsLeft[agent] = Math.ceil(this.tripLength / LEG_STEPS / 2);
    return sectorRoutes.plan(agent, sectorOf[node], sectorOf[goal]);
  }

  /** The sector's node nearest the place that `node` has in its own square, so that agents side by side stay so. */
  private waypointIn(sector: number, node: number): number {
    const { graph } = this.parts;
    const { coordinates, neighbours, size } = graph;
    const { sectorOf, centres } = this.sectorRoutes.sectors;
    const { left, top } = squareAround(graph, centres[sector], SECTOR_SIDE);
    const x = left + (coordinates[node * 2] % SECTOR_SIDE);
    const y = top + (coordinates[node * 2 + 1] % SECTOR_SIDE);
    const gap = (at: number): number => Math.abs(coordinates[at * 2] - x) + Math.abs(coordinates[at * 2 + 1] - y);
    let nearest = centres[sector];
    for (let side = 0; side < 4; side++) {
      const next = neighbours[nearest * 4 + side];
      if (next === size || sectorOf[next] !== sector || gap(next) >= gap(nearest)) continue;
      nearest = next;
      side = -1;
    }
    return nearest;
  }
}

function marginFor(patch: Uint16Array, box: Box): number {
  let margin = MARGIN;
  while (margin > 0 && !fits(patch, box, margin)) margin--;
  return margin;
}
