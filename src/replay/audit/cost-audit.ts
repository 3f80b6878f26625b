import type { OneShot } from '../../domain/solution-terms.js';
import type { Violation } from '../../domain/violations.js';
import type { State } from '../../events/state.js';

/** Both are null if an agent ends away from its goal. */
export interface Costs {
  readonly sumOfCosts: number | null;
  readonly makespan: number | null;
}

/** A one-shot solution's costs. An agent's is the time of its last arrival, so waiting at the goal is free. */
export class CostAudit {
  /** The time after the last at which each agent was away. */
  private readonly arrivals: Int32Array;
  private step = 0;

  constructor(
    private readonly terms: OneShot,
    initial: State,
  ) {
    this.arrivals = new Int32Array(initial.x.length);
    this.observe(initial);
  }

  observe({ x, y, step }: State): void {
    const { goalX, goalY } = this.terms;
    for (let agent = 0; agent < x.length; agent++) {
      if (x[agent] !== goalX[agent] || y[agent] !== goalY[agent]) this.arrivals[agent] = step + 1;
    }
    this.step = step;
  }

  costs(): Costs {
    const makespan = this.arrivals.reduce((most, time) => Math.max(most, time), 0);
    if (makespan > this.step) return { sumOfCosts: null, makespan: null };
    return { sumOfCosts: this.arrivals.reduce((sum, time) => sum + time, 0), makespan };
  }

  falseClaims(): Violation[] {
    const { step, terms } = this;
    const { sumOfCosts, makespan } = this.costs();
    const check = (what: string, claimed: number | null, actual: number | null): Violation[] => {
      if (claimed === null || actual === null || claimed === actual) return [];
      const message = `the solution claims a ${what} of ${claimed}, but its moves give ${actual}`;
      return [{ kind: 'task', step, agents: [], cell: null, message }];
    };
    // Many solvers call the length of their plan its makespan, even where it ends in waits.
    const claimedMakespan = terms.claimedMakespan === step ? null : terms.claimedMakespan;
    return [
      ...check('sum of costs', terms.claimedSumOfCosts, sumOfCosts),
      ...check('makespan', claimedMakespan, makespan),
    ];
  }
}
