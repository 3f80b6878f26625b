import { Action, actionFor, type JointMove, NO_JUMPS, type Poses, turningAction } from '../domain/actions.js';
import { coordinatesOf, type Grid } from '../domain/grid.js';
import type { SimulationEvent } from '../events/events.js';
import type { GuidanceChanges, Proposal } from '../planners/core/planner.js';

/** The actions that carry out a proposal. Whatever no action does is kept as a jump, for the checker. */
export function jointMoveTo(grid: Grid, { x, y, headings }: Poses, proposal: Proposal): JointMove {
  const { next, headings: nextHeadings = headings } = proposal;
  const { width } = grid;
  const actions = new Uint8Array(x.length);
  let jumps: number[] | null = null;
  for (let agent = 0; agent < actions.length; agent++) {
    const cell = next[agent];
    const row = (cell / width) | 0;
    const dx = cell - row * width - x[agent];
    const dy = row - y[agent];
    actions[agent] =
      headings && nextHeadings ? turningAction(dx, dy, headings[agent], nextHeadings[agent]) : actionFor(dx, dy);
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
