import { ACTION_NAMES } from '../domain/actions.js';
import { FOR_GOOD } from '../domain/disruptions.js';
import type { Grid } from '../domain/grid.js';
import { FLOW_UNIT, OcpgFlow } from '../domain/ocpg.js';
import type { SimulationEvent } from './events.js';

/** A hold's last step; null if it has none. */
export function lastStepJson(until: number): number | null {
  return until === FOR_GOOD ? null : until;
}

/** Events as plain JSON values, with columns as arrays, actions by name, OCPGs spelt out and flows in agents. */
export class EventJson {
  private flow: OcpgFlow | null = null;

  constructor(private readonly grid: Grid) {}

  of(event: SimulationEvent): Record<string, unknown> {
    switch (event.type) {
      case 'ocpg-updated': {
        if (event.ocpg === null) return { ...event };
        this.flow ??= new OcpgFlow(this.grid);
        this.flow.propagate(event.ocpg);
        const cells = Array.from(this.flow.cells.subarray(0, this.flow.cellCount));
        return { ...event, ocpg: { start: event.ocpg.start, cells, exits: Array.from(event.ocpg.exits) } };
      }
      case 'flow-delta':
        return {
          ...event,
          edges: Array.from(event.edges),
          amounts: Array.from(event.amounts, (amount) => amount / FLOW_UNIT),
        };
      case 'agents-held':
        return {
          ...event,
          agents: Array.from(event.agents),
          until: Array.from(event.until, lastStepJson),
          broken: Array.from(event.broken),
          stopped: Array.from(event.stopped),
          proposed: Array.from(event.proposed, (action) => ACTION_NAMES[action]),
        };
      case 'moves':
      case 'moves-rejected':
        return {
          ...event,
          actions: Array.from(event.actions, (action) => ACTION_NAMES[action]),
          jumps: Array.from(event.jumps),
        };
      default:
        return { ...event };
    }
  }
}
