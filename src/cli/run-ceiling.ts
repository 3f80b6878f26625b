import { CapacityStudy, type Ceiling, SEARCHES } from '../capacity/capacity.js';
import { freeCells } from '../domain/grid.js';
import type { Floor } from '../events/folds/floor.js';
import type { LogHeader } from '../replay/log-types.js';

/** In cells settled: what any log may spend, and what each step of an agent adds. */
const ALLOWANCE = { least: 3_000_000, perAgentStep: 0.25 };

/**
 * The ceiling to set beside a logged run. Null if its tasks are unknown or do not go on, and `unaffordable` if even a
 * rough one would take long beside reading the log.
 */
export function ceilingOfRun(
  header: LogHeader,
  floor: Floor,
  steps: number,
  isAskedFor: boolean,
): Ceiling | 'unaffordable' | null {
  const { instance, source } = header;
  if (instance.rule.kind === 'unknown' || (source.kind === 'import' && source.oneShot)) return null;
  const work = ALLOWANCE.least + ALLOWANCE.perAgentStep * instance.starts.length * steps;
  const searches = isAskedFor ? SEARCHES.good : Math.min(4 * SEARCHES.rough, work / freeCells(instance.grid).length);
  if (searches < SEARCHES.rough) return 'unaffordable';
  const ceiling = CapacityStudy.of(instance, floor.lengths)?.ceiling(searches);
  const pace = floor.stepsPerAction;
  return ceiling ? { ...ceiling, noTraffic: ceiling.noTraffic / pace, capacity: ceiling.capacity / pace } : null;
}
