import { exitCount } from '../domain/exits.js';
import { coordinatesOf, type Grid } from '../domain/grid.js';
import type { Instance } from '../domain/instance.js';
import { PathLengths } from '../domain/path-lengths.js';
import { highest } from '../domain/ranking.js';
import { Demand } from './demand.js';
import { type Narrows, narrowsOf, twoWayCeiling } from './narrows.js';
import { PriceSearch } from './pricing.js';
import { Router } from './router.js';

/** Rates are tasks a step, in the long run. */
export interface Ceiling {
  /** On shortest paths, with nobody in the way. */
  readonly noTraffic: number;
  /** What no planner can exceed, since a cell is entered once a step and an agent moves once a step. */
  readonly capacity: number;
  /** `[x, y]`, tightest first. None where the team is the limit. */
  readonly bottlenecks: readonly (readonly [number, number])[];
}

export interface Capacity extends Ceiling, Narrows {
  /** At most `capacity`: it allows for the steps in which a one-lane bridge clears before its traffic turns round. */
  readonly twoWayCapacity: number;
  /** The team that fills the floor's bottlenecks. */
  readonly usefulAgents: number;
  /** What the floor could carry with any team. */
  readonly floorCapacity: number;
}

/** The searches of the whole floor that a rough ceiling takes, and a good one. */
export const SEARCHES = { rough: 400, good: 20_000 };
/** In cells settled: some seconds. */
const MAX_WORK = 40_000_000;
const MEASURED_LEGS = 20_000;
/** A ceiling this near the team's own is the team's. */
const TEAM_SHARE = 0.97;
const BOTTLENECKS = { most: 40, leastShare: 0.1 };

/** Weighs an instance's tasks against its floor and its team. It needs no run, and the same instance gives the same figures. */
export class CapacityStudy {
  private readonly router: Router;

  private constructor(
    private readonly instance: Instance,
    private readonly lengths: PathLengths,
    private readonly demand: Demand,
  ) {
    this.router = new Router(instance.grid, demand);
  }

  /** Null if the instance has no task that can be done. */
  static of(instance: Instance, lengths = new PathLengths(instance.grid, true)): CapacityStudy | null {
    const demand = new Demand(instance, lengths);
    return demand.goals.length === 0 ? null : new CapacityStudy(instance, lengths, demand);
  }

  ceiling(searches: number): Ceiling {
    const agents = this.instance.starts.length;
    const noTraffic =
      agents / this.demand.perTask(MEASURED_LEGS, (origin, goal) => this.lengths.through(origin, [goal]));
    const { ceiling, cellPrices } = this.search(agents).run(this.workOf(searches), noTraffic);
    if (ceiling >= noTraffic * TEAM_SHARE) return { noTraffic, capacity: noTraffic, bottlenecks: [] };
    return { noTraffic, capacity: ceiling, bottlenecks: costliestCells(this.instance.grid, cellPrices) };
  }

  report(): Capacity {
    const { grid, starts } = this.instance;
    const ceiling = this.ceiling(SEARCHES.good);
    const floor = this.search(Number.POSITIVE_INFINITY).run(this.workOf(SEARCHES.good), Number.POSITIVE_INFINITY);
    const usefulAgents = Math.min(this.router.free.length, Math.ceil(floor.carried * floor.stepsPerTask));
    const narrows = narrowsOf(grid);
    const twoWay = twoWayCeiling(grid, this.demand, starts.length, floor.loads);
    // The two searches may end a little apart, and either ceiling holds.
    const floorCapacity = ceiling.bottlenecks.length > 0 ? floor.ceiling : Math.max(floor.ceiling, ceiling.capacity);
    const capacity = Math.min(ceiling.capacity, floorCapacity);
    return {
      ...ceiling,
      capacity,
      twoWayCapacity: Math.min(capacity, twoWay),
      floorCapacity,
      usefulAgents,
      ...narrows,
    };
  }

  private search(agents: number): PriceSearch {
    return new PriceSearch(this.demand, this.router, agents, this.instance.grid.blocked.length);
  }

  /** A floor so large that the limit allows only a few searches still gets enough for a rough figure. */
  private workOf(searches: number): number {
    const cells = this.router.free.length;
    return Math.max(SEARCHES.rough * cells, Math.min(MAX_WORK, searches * cells));
  }
}

/** A door and the cell before it carry the same traffic, and it is the door that can be widened. */
function costliestCells(grid: Grid, prices: Float64Array): [number, number][] {
  const tightness = prices.map((price, cell) => (price > 0 ? price / Math.max(2, exitCount(grid, cell)) : 0));
  const least = tightness[highest(tightness, 1, 0)[0]] * BOTTLENECKS.leastShare;
  return highest(tightness, BOTTLENECKS.most, least).map((cell) => coordinatesOf(grid, cell));
}
