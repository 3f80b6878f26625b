import type { Health } from '../events/folds/health.js';
import type { Outcome } from './outcome.js';

type Figures = Pick<Extract<Outcome, { status: 'finished' }>, 'lateThroughput' | 'longestTaskSteps' | 'stall'>;

/** A run's health as an outcome keeps it. */
export function healthFigures({ lateThroughput, longestTaskSteps, stall: found }: Health): Figures {
  const stall = found && {
    step: found.step,
    x: found.cell[0],
    y: found.cell[1],
    agents: found.agents.length,
    cause: found.cause,
  };
  return { lateThroughput, longestTaskSteps, stall };
}
