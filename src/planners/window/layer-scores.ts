import type { JobRunner } from '../threads/job-board.js';
import type { JobKind } from '../threads/job-pool.js';
import { instantiate } from '../threads/kernel.js';
import type { WindowLayout } from './repairer.js';

/** The exports of `kernel/layers.ts`. */
export interface LayerKernel {
  scoreLayer(first: number, end: number, time: number): void;
  chooseHeadings(): void;
}

/** A job is the arguments of `scoreLayer`. */
export const SCORE_LAYER: JobKind<WindowLayout, JobRunner & LayerKernel> = {
  name: 'score-layer',
  runner(layout) {
    const kernel = instantiate<LayerKernel>('layers', layout);
    return {
      ...kernel,
      run(first, end, time) {
        kernel.scoreLayer(first, end, time);
        return 0;
      },
    };
  },
};
