import { Action, actionFor, type JointMove, type Poses } from '../domain/actions.js';
import { coordinatesOf, type Grid } from '../domain/grid.js';
import type { SimulationEvent } from '../events/events.js';
import type { GuidanceChanges } from '../planners/planner.js';

const NO_JUMPS = new Int32Array(0);

/** The actions that take the agents to `next`. Whatever is no step at all is kept as a jump, for the checker. */
export function jointMoveTo(grid: Grid, { x, y }: Poses, next: ArrayLike<number>): JointMove {
  const { width } = grid;
  const actions = new Uint8Array(x.length);
  let jumps: number[] | null = null;
  for (let agent = 0; agent < actions.length; agent++) {
    const cell = next[agent];
    const row = (cell / width) | 0;
    actions[agent] = actionFor(cell - row * width - x[agent], row - y[agent]);
    if (actions[agent] !== Action.jump) continue;
    jumps ??= [];
    jumps.push(agent, ...coordinatesOf(grid, cell));
  }
  return { actions, jumps: jumps === null ? NO_JUMPS : Int32Array.from(jumps) };
}

export function guidanceEvents(step: number, changes: GuidanceChanges | undefined): SimulationEvent[] {
  if (changes === undefined) return [];
  const events: SimulationEvent[] = [];
  for (const [agent, ocpg] of changes.ocpgs) events.push({ type: 'ocpg-updated', step, agent, ocpg });
  const { edges, amounts } = changes.flowDelta;
  if (edges.length > 0) events.push({ type: 'flow-delta', step, edges, amounts });
  return events;
}
