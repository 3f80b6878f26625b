import type { Column } from './columns.js';

/** Each agent has one goal, on which it must end. */
export interface OneShot {
  /** Coordinates, since a file may put a goal off the map. */
  readonly goalX: Column;
  readonly goalY: Column;
  /** The last time at which each agent is on the map. Null if agents stay. */
  readonly lastTimes: Column | null;
  readonly claimedSumOfCosts: number | null;
  readonly claimedMakespan: number | null;
}

/** The 2026 competition's model. A step is a tick, and an action shows on its last one. */
export interface Ticks {
  readonly perAction: number;
  /** The side of a robot's square, in cells. */
  readonly agentSize: number;
}

/** What an imported solution is held to, beside its instance. */
export interface SolutionTerms {
  readonly format: string;
  readonly claimedTasks: number | null;
  readonly oneShot?: OneShot;
  readonly ticks?: Ticks;
}
