import type { Grid } from '../../domain/grid.js';
import { type Random, randomStream } from '../../domain/random.js';
import type { Budget } from '../core/planner.js';
import type { SearchParts } from '../search/searches.js';
import type { AddJob, JobPool } from '../threads/job-pool.js';
import { allocateDistricts, type Districts, listMembers, PLACE_AGENTS, shiftDistricts } from './districts.js';
import { Pressure } from './pressure.js';
import { allocateRepairScratch, REPAIR, type WindowLayout } from './repairer.js';
import type { Window } from './window.js';

const UNPRICED = -1;

/** Large-neighbourhood search on the window, in rounds. Each gives every delayed agent one repair, district by district. */
export class Repairs {
  private readonly pool: JobPool;
  private readonly districts: Districts;
  private readonly pressure: Pressure | null;
  private readonly addJob: AddJob;
  private readonly addPlacing: AddJob;
  private readonly random: Random;
  /** Its fraction is carried from step to step. */
  private roundsDue = 0;

  /** Unless it `cutsMap`, there is one district. */
  constructor(
    { graph, arena, pool, seed }: SearchParts,
    grid: Grid,
    private readonly window: Window,
    private readonly layout: WindowLayout,
    cutsMap: boolean,
  ) {
    this.pool = pool;
    this.districts = allocateDistricts(arena, grid, window, cutsMap);
    const pressures = arena.int32(layout.maxChoices > 0 ? graph.size : 0);
    this.pressure = layout.maxChoices > 0 ? new Pressure(graph, window, pressures) : null;
    const scratch = Array.from({ length: pool.threads }, () => allocateRepairScratch(arena, layout));
    [this.addJob] = pool.register(REPAIR, { layout, districts: this.districts, pressures, scratch });
    [this.addPlacing] = pool.register(PLACE_AGENTS, {
      districts: this.districts,
      window: window.memory,
      coordinates: graph.coordinates,
      mayGoAnywhere: cutsMap && layout.maxChoices > 0,
    });
    this.random = randomStream(seed, 'repairs');
  }

  /** The paths of `pinned` agents stay as they are. */
  run(rounds: number, budget: Budget, pinned: ReadonlySet<number>): void {
    const { districts, random } = this;
    this.roundsDue = (this.roundsDue % 1) + rounds;
    this.pressure?.update();
    this.layout.pathPrices.fill(UNPRICED);
    for (let round = 1; round <= this.roundsDue && budget.allows(); round++) {
      this.redrawDistricts(pinned);
      const heat = Math.floor(this.layout.heat * (1 - round / this.roundsDue));
      for (let district = 0; district < districts.firstAgent.length; district++) {
        if (districts.firstAgent[district] >= 0) this.addJob(district, random.int32(), heat);
      }
      this.pool.finish();
    }
  }

  private redrawDistricts(pinned: ReadonlySet<number>): void {
    shiftDistricts(this.districts, this.window, this.random);
    this.pool.finishRanges(this.addPlacing, this.layout.agents, 0);
    listMembers(this.districts, pinned);
  }
}
