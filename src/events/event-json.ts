import { ACTION_NAMES } from '../domain/actions.js';
import type { Grid } from '../domain/grid.js';
import { FLOW_UNIT, OcpgFlow } from '../domain/ocpg.js';
import type { SimulationEvent } from './events.js';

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
