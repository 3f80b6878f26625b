import { type Floor, floorOf } from '../events/folds/floor.js';
import type { LogHeader } from './log-types.js';

export function stepsPerAction({ source }: LogHeader): number {
  return (source.kind === 'import' && source.ticks?.perAction) || 1;
}

export function floorOfLog(header: LogHeader): Floor {
  return floorOf(header.instance.grid, stepsPerAction(header));
}
