import type { Grid } from '../../domain/grid.js';
import type { Floor } from '../../events/folds/floor.js';
import { LostTime, type PlainFrame } from '../../events/folds/lost-time.js';

/** A message to a worker that stays, so that it keeps its distances. Only the first brings the grid. */
export interface RecentLossesJob {
  readonly kind: 'recent-losses';
  readonly grid: Grid | null;
  readonly stepsPerAction: number;
  readonly frames: readonly PlainFrame[];
}

/** The steps that each agent loses after the first of these frames. */
export function lossesIn(floor: Floor, [{ state }, ...frames]: readonly PlainFrame[]): Uint8Array {
  const losses = new Uint8Array(state.x.length);
  const lostTime = new LostTime(floor, state, (agent, _step, _cell, lost) => {
    losses[agent] = Math.min(255, losses[agent] + lost);
  });
  for (const frame of frames) lostTime.observe(frame);
  lostTime.settle();
  return losses;
}
