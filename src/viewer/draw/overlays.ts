import { actionFor } from '../../domain/actions.js';
import { type Grid, NO_CELL } from '../../domain/grid.js';
import { FLOW_UNIT } from '../../domain/ocpg.js';
import { cellOfAgent, type State } from '../../events/state.js';
import type { Analysis, Steps } from '../analysis.js';

export const OVERLAYS = ['none', 'flow', 'contraflow', 'lost', 'traffic'] as const;

export type OverlayName = (typeof OVERLAYS)[number];

/** The overlays that sum a range of steps. The others follow the step on show. */
export function isHeatMap(overlay: OverlayName): overlay is 'lost' | 'traffic' {
  return overlay === 'lost' || overlay === 'traffic';
}

/** A number for each cell. */
export interface Field {
  readonly overlay: OverlayName;
  /** Under `flow`, negative where more leaves west and north than east and south. */
  readonly values: Float32Array;
  /** The value that gets the darkest shade. */
  readonly top: number;
  /** The amount on each edge, for arrows. */
  readonly edges: Int32Array | null;
  /** The steps that it was measured from; null if it is the planner's own flow. */
  readonly measured: Steps | null;
}

/** `recent` ends with the state on show. A log without a flow field gets the moves really made in its place. */
export function fieldOf(overlay: 'flow' | 'contraflow', grid: Grid, recent: readonly State[]): Field {
  const steps = recent.length - 1;
  const planned = recent[steps].flow.toArray();
  const isPlanned = planned.some((amount) => amount !== 0);
  const edges = isPlanned ? planned : movesMade(grid, recent);
  const values = overlay === 'flow' ? outflow(edges) : contraflow(grid, edges);
  const measured = isPlanned ? null : ([recent[0].step + 1, recent[steps].step] as const);
  return { overlay, values, top: topOf(values), edges: overlay === 'flow' ? edges : null, measured };
}

/**
 * Sums over the steps, divided by their number. A cell can lose or admit about one step's worth a step, so the scale of
 * lost time is not stretched far to show small amounts: a healthy run must look pale.
 */
export function heatMapOf(overlay: 'lost' | 'traffic', analysis: Analysis): Field {
  const [first, last] = analysis.steps;
  const values = Float32Array.from(analysis[overlay], (sum) => sum / Math.max(1, last - first + 1));
  const highest = values.reduce((most, value) => Math.max(most, value), 0);
  const top = Math.min(1, Math.max(overlay === 'lost' ? 0.5 : 0.1, Math.ceil(highest * 10) / 10));
  return { overlay, values, top, edges: null, measured: analysis.steps };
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

function movesMade(grid: Grid, recent: readonly State[]): Int32Array {
  const edges = new Int32Array(grid.blocked.length * 4);
  for (let i = 1; i < recent.length; i++) {
    const [before, after] = [recent[i - 1], recent[i]];
    for (let agent = 0; agent < before.x.length; agent++) {
      const cell = cellOfAgent(grid, before, agent);
      const direction = actionFor(after.x[agent] - before.x[agent], after.y[agent] - before.y[agent]) - 1;
      if (cell !== NO_CELL && direction >= 0 && direction < 4) edges[cell * 4 + direction] += FLOW_UNIT;
    }
  }
  return edges;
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
