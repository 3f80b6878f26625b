import type { Violation } from '../domain/violations.js';
import type { SimulationEvent } from '../events/events.js';
import { Trend } from './trend.js';

export interface Conflict extends Violation {
  /** Whether it was only proposed. Otherwise the agents really did it. */
  readonly rejected: boolean;
}

const MAX_LISTED = 1000;

/** What is known of a whole run. It is plain enough to be copied out of a worker. */
export class Findings {
  trend = new Trend();
  /** The first of them. */
  conflicts: Conflict[] = [];
  conflictCount = 0;

  addConflicts(violations: readonly Violation[], rejected: boolean): void {
    this.conflictCount += violations.length;
    for (const violation of violations.slice(0, MAX_LISTED - this.conflicts.length)) {
      this.conflicts.push({ ...violation, rejected });
    }
  }

  addRejections(events: readonly SimulationEvent[]): void {
    for (const event of events) if (event.type === 'moves-rejected') this.addConflicts(event.conflicts, true);
  }
}
