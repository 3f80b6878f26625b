import type { Instance } from '../domain/instance.js';
import type { RunSettings } from '../domain/settings.js';
import type { PlannerName } from '../planners/names.js';
import type { Planner, PlannerContext } from '../planners/planner.js';
import { memoryBytesOf, type RunOptions, threadsOf } from './options.js';

const DEFAULT_TIMEOUT_MS = 30_000;

/** Planner code is loaded here and only on use, so reading a log never touches it. */
export async function loadPlanner(instance: Instance, settings: RunSettings, options: RunOptions): Promise<Planner> {
  const context: PlannerContext = {
    grid: instance.grid,
    agents: instance.starts.length,
    seed: settings.seed,
    refine: settings.refine,
    effort: settings.effort,
    threads: threadsOf(options),
    memoryBytes: memoryBytesOf(options),
  };
  const watch = { timeoutMs: options.plannerTimeoutMs ?? DEFAULT_TIMEOUT_MS, signal: options.signal };
  void watch;
  const { createBuiltIn } = await import('../planners/variants.js');
  return createBuiltIn(settings.planner as PlannerName, context);
}
