import type { Budget } from '../planners/core/planner.js';

/** A budget as the driver sees it, from one step to the next. */
export interface StepBudget extends Budget {
  begin(step: number): void;
  /** The units allowed in this step, or null if work is not metered. */
  end(): number | null;
}

export const UNLIMITED: StepBudget = { timed: false, allows: () => true, begin() {}, end: () => null };

/** The paper's wall-clock limit. It stops optional work early enough to leave time for the moves themselves. */
export class ClockBudget implements StepBudget {
  readonly timed = true;
  private units = 0;
  private deadline = 0;
  private lastAllowedAt = 0;
  private expired = false;
  /** A slowly fading maximum of what the planner has needed from its last unit on. */
  private reserveMs: number;

  constructor(private readonly limitMs: number) {
    this.reserveMs = limitMs / 4;
  }

  begin(): void {
    this.units = 0;
    this.expired = false;
    this.deadline = performance.now() + this.limitMs * 0.97 - this.reserveMs * 1.25;
  }

  allows(): boolean {
    const now = performance.now();
    // The first unit is always allowed, so that guidance makes progress under any limit.
    this.expired ||= this.units > 0 && now >= this.deadline;
    if (this.expired) return false;
    this.lastAllowedAt = now;
    this.units++;
    return true;
  }

  end(): number {
    if (this.units > 0) this.reserveMs = Math.max(this.reserveMs * 0.9, performance.now() - this.lastAllowedAt);
    return this.units;
  }
}

/** Allows exactly the work that a logged run got done. */
export class RecordedBudget implements StepBudget {
  readonly timed = true;
  private allowed = 0;
  private units = 0;

  constructor(private readonly unitsOfStep: (step: number) => number) {}

  begin(step: number): void {
    this.allowed = this.unitsOfStep(step);
    this.units = 0;
  }

  allows(): boolean {
    if (this.units === this.allowed) return false;
    this.units++;
    return true;
  }

  end(): number {
    return this.units;
  }
}
