import type { Demand } from './demand.js';
import type { Prices, Router } from './router.js';

/** What a search for prices has found. Both figures are tasks a step, and the best bound lies between them. */
export interface Pricing {
  /** What the prices prove cannot be exceeded. */
  readonly ceiling: number;
  /** What the paths that were tried could carry together. */
  readonly carried: number;
  /** The steps that those paths take for a task. */
  readonly stepsPerTask: number;
  readonly cellPrices: Float64Array;
  /** By cell, in proportion to the steps that those paths end there. */
  readonly loads: Float64Array;
}

const SEARCHES_PER_ROUND = 4;
/** How sharply prices favour the fullest cells, over the square root of their load, which is its noise. */
const SHARPNESS = 4;
/** It stops once `carried` is this share of `ceiling`. */
const CLOSE_ENOUGH = 0.985;
/** Without a team, the share of all prices that goes to moves, so that paths do not wander. */
const TIE_BREAK = 0.03;
/** The share of the work that is kept for the last and most careful ceiling. */
const JUDGING_SHARE = 0.25;

/**
 * Multiplicative weights. Tasks are sent along their cheapest paths again and again, and a cell's price grows
 * exponentially with the load that it has been sent, as does the price of a move with the team's. Any prices give a
 * ceiling, and their mean over the rounds tends to the lowest.
 */
export class PriceSearch {
  private readonly loads: Float64Array;
  private readonly prices: Float64Array;
  private readonly priceSums: Float64Array;
  private movePriceSum = 0;
  private steps = 0;
  private searches = 0;

  /** With Infinity for `agents`, only the floor limits. */
  constructor(
    private readonly demand: Demand,
    private readonly router: Router,
    private readonly agents: number,
    cells: number,
  ) {
    [this.loads, this.prices, this.priceSums] = [0, 0, 0].map(() => new Float64Array(cells));
  }

  /** `work` counts cells settled by searches. It gives up on the ceiling once it has carried `enough`. */
  run(work: number, enough: number): Pricing {
    const { router } = this;
    const end = router.work + work * (1 - JUDGING_SHARE);
    const judgingSearches = Math.ceil((work * JUDGING_SHARE) / router.free.length);
    for (let nextCheck = 256; router.work < end; ) {
      this.playRound();
      if (this.searches < nextCheck) continue;
      nextCheck *= 2;
      const { carried, ceiling } = this.judge(Math.min(judgingSearches, this.searches / 8));
      if (carried >= Math.min(enough, ceiling) * CLOSE_ENOUGH && this.searches >= 1024) break;
    }
    return this.judge(judgingSearches);
  }

  private playRound(): void {
    const { loads, prices, priceSums, agents } = this;
    const { free } = this.router;
    const fullest = this.fullestLoad();
    const sharpness = SHARPNESS / Math.sqrt(Math.max(1, fullest));
    let total = 0;
    for (let i = 0; i < free.length; i++) {
      prices[free[i]] = Math.exp(sharpness * (loads[free[i]] - fullest));
      total += prices[free[i]];
    }
    const hasTeam = Number.isFinite(agents);
    const teamPrice = hasTeam ? Math.exp(sharpness * (this.steps / agents - fullest)) * Math.sqrt(free.length) : 0;
    const move = hasTeam ? teamPrice / agents : (TIE_BREAK * total * fullest) / Math.max(1, this.steps);
    // Later rounds know more, and count for more.
    const weight = (this.searches + 1) / (total + teamPrice);
    for (let i = 0; i < free.length; i++) priceSums[free[i]] += prices[free[i]] * weight;
    if (hasTeam) this.movePriceSum += move * weight;
    for (let i = 0; i < SEARCHES_PER_ROUND; i++) {
      this.steps += this.router.route(this.demand.sampledGoal(this.searches++), { cells: prices, move }, 1, loads);
    }
  }

  private fullestLoad(): number {
    const { free } = this.router;
    let fullest = this.steps / this.agents;
    for (let i = 0; i < free.length; i++) fullest = Math.max(fullest, this.loads[free[i]]);
    return fullest;
  }

  private judge(searches: number): Pricing {
    const { demand, priceSums, movePriceSum } = this;
    const budget = priceSums.reduce((sum, price) => sum + price, movePriceSum > 0 ? movePriceSum * this.agents : 0);
    const tasks = this.searches / demand.legsPerTask;
    return {
      ceiling: budget / this.meanTaskPrice({ cells: priceSums, move: movePriceSum }, searches),
      carried: tasks / this.fullestLoad(),
      stepsPerTask: this.steps / tasks,
      cellPrices: priceSums,
      loads: this.loads,
    };
  }

  /** Exact if there are no more goals than `searches`, and otherwise from a sample. */
  private meanTaskPrice(prices: Prices, searches: number): number {
    const { demand, router } = this;
    const loads = new Float64Array(prices.cells.length);
    const isExact = demand.goals.length <= searches;
    let steps = 0;
    for (let nth = 0; nth < Math.min(searches, demand.goals.length); nth++) {
      const goal = isExact ? nth : demand.sampledGoal(nth);
      steps += router.route(goal, prices, isExact ? demand.shareOf(goal) : 1 / searches, loads);
    }
    return demand.legsPerTask * loads.reduce((sum, load, cell) => sum + load * prices.cells[cell], steps * prices.move);
  }
}
