import { actionFor } from '../../domain/actions.js';
import { type Grid, NO_CELL } from '../../domain/grid.js';
import { FLOW_UNIT } from '../../domain/ocpg.js';
import { cellOfAgent, type State } from '../../events/state.js';

export const OVERLAYS = ['none', 'flow', 'contraflow', 'waiting'] as const;

export type OverlayName = (typeof OVERLAYS)[number];

/** A number for each cell. */
export interface Field {
  readonly overlay: OverlayName;
  /** Under `flow`, negative where more leaves west and north than east and south. */
  readonly values: Float32Array;
  /** The value that gets the darkest shade. */
  readonly top: number;
  /** The amount on each edge, for arrows. */
  readonly edges: Int32Array | null;
  /** How many steps of real moves it was measured from; null if it is the planner's own flow. */
  readonly measuredSteps: number | null;
}

/** `recent` ends with the state on show. A log without a flow field gets the moves really made in its place. */
export function fieldOf(overlay: OverlayName, grid: Grid, recent: readonly State[]): Field | null {
  if (overlay === 'none') return null;
  const steps = recent.length - 1;
  if (overlay === 'waiting') {
    return { overlay, values: waits(grid, recent), top: Math.max(1, steps), edges: null, measuredSteps: steps };
  }
  const planned = recent[steps].flow.toArray();
  const isPlanned = planned.some((amount) => amount !== 0);
  const edges = isPlanned ? planned : movesMade(grid, recent);
  const values = overlay === 'flow' ? outflow(edges) : contraflow(grid, edges);
  const measuredSteps = isPlanned ? null : steps;
  return { overlay, values, top: topOf(values), edges: overlay === 'flow' ? edges : null, measuredSteps };
}

/** Whether the agent neither moved nor turned. */
export function stoodStill(before: State, after: State, agent: number): boolean {
  return (
    before.x[agent] === after.x[agent] &&
    before.y[agent] === after.y[agent] &&
    before.headings?.[agent] === after.headings?.[agent]
  );
}

function outflow(edges: Int32Array): Float32Array {
  const values = new Float32Array(edges.length / 4);
  for (let cell = 0; cell < values.length; cell++) {
    const forth = edges[cell * 4] + edges[cell * 4 + 1];
    const back = edges[cell * 4 + 2] + edges[cell * 4 + 3];
    values[cell] = (forth >= back ? forth + back : -forth - back) / FLOW_UNIT;
  }
  return values;
}

/** For each cell, the most flow that meets oncoming flow on one of its edges. */
function contraflow({ width }: Grid, edges: Int32Array): Float32Array {
  const values = new Float32Array(edges.length / 4);
  for (let cell = 0; cell < values.length; cell++) {
    for (let direction = 0; direction < 2; direction++) {
      const next = cell + (direction === 0 ? 1 : width);
      if (edges[cell * 4 + direction] === 0 || next >= values.length) continue;
      const opposed = Math.min(edges[cell * 4 + direction], edges[next * 4 + direction + 2]) / FLOW_UNIT;
      if (opposed > values[cell]) values[cell] = opposed;
      if (opposed > values[next]) values[next] = opposed;
    }
  }
  return values;
}

function waits(grid: Grid, recent: readonly State[]): Float32Array {
  const values = new Float32Array(grid.blocked.length);
  forEachMove(grid, recent, (cell, before, after, agent) => {
    if (stoodStill(before, after, agent)) values[cell]++;
  });
  return values;
}

function movesMade(grid: Grid, recent: readonly State[]): Int32Array {
  const edges = new Int32Array(grid.blocked.length * 4);
  forEachMove(grid, recent, (cell, before, after, agent) => {
    const direction = actionFor(after.x[agent] - before.x[agent], after.y[agent] - before.y[agent]) - 1;
    if (direction >= 0 && direction < 4) edges[cell * 4 + direction] += FLOW_UNIT;
  });
  return edges;
}

function forEachMove(
  grid: Grid,
  recent: readonly State[],
  visit: (cell: number, before: State, after: State, agent: number) => void,
): void {
  for (let i = 1; i < recent.length; i++) {
    const before = recent[i - 1];
    for (let agent = 0; agent < before.x.length; agent++) {
      const cell = cellOfAgent(grid, before, agent);
      if (cell !== NO_CELL) visit(cell, before, recent[i], agent);
    }
  }
}

/** A round number near the 98th percentile: a few hot cells must not wash out the rest, nor the scale flicker. */
function topOf(values: Float32Array): number {
  const sample: number[] = [];
  const stride = Math.ceil(values.length / 8000) | 1;
  for (let cell = 0; cell < values.length; cell += stride) if (values[cell] !== 0) sample.push(Math.abs(values[cell]));
  const high = Math.max(1, Float32Array.from(sample).sort()[Math.floor(sample.length * 0.98)] ?? 1);
  const decade = 10 ** Math.floor(Math.log10(high));
  return decade * ([1, 1.5, 2, 3, 5, 7].find((multiple) => multiple * decade >= high) ?? 10);
}
