import { InputError, PlannerError } from '../domain/errors.js';
import type { Instance } from '../domain/instance.js';
import type { RunSettings } from '../domain/settings.js';
import type { Planner, PlannerContext } from '../planners/core/planner.js';
import type { PlannerName } from '../planners/names.js';
import type { KeptHosts } from './hosts/module-hosts.js';
import { memoryBytesOf, type RunOptions, threadsOf } from './options.js';

const DEFAULT_TIMEOUT_MS = 30_000;

export interface HostOptions extends RunOptions {
  /** The folder in which `plannerCmd` runs. Default: the current one. */
  readonly plannerCwd?: string;
  /** How long a user's planner may take to start. Default: as for a step, and ten seconds at least. */
  readonly startTimeoutMs?: number;
  /** Default: a module gets a new process. */
  readonly keptHosts?: KeptHosts;
}

/** Planner code is loaded here and only on use, so reading a log never touches it. */
export async function loadPlanner(
  instance: Instance,
  settings: RunSettings,
  options: HostOptions,
  delays = false,
): Promise<Planner> {
  const context: PlannerContext = {
    grid: instance.grid,
    agents: instance.starts.length,
    model: settings.model,
    allowStarvation: settings.allowStarvation,
    ...(delays && { delays }),
    seed: settings.seed,
    refine: settings.refine,
    effort: settings.effort,
    threads: threadsOf(options),
    memoryBytes: memoryBytesOf(options),
  };
  if (settings.plannerKind === 'built-in') {
    const { createBuiltIn } = await import('../planners/variants.js');
    return namingFailures(settings.planner, createBuiltIn(settings.planner as PlannerName, context));
  }
  const timeoutMs = options.plannerTimeoutMs ?? DEFAULT_TIMEOUT_MS + Math.ceil(settings.timeLimitMs ?? 0);
  const watch = { timeoutMs, startTimeoutMs: options.startTimeoutMs, signal: options.signal };
  const { hostCommand, hostModule } = await import('./hosts/hosted-planner.js');
  if (options.plannerCmd !== undefined) return hostCommand(options.plannerCmd, options.plannerCwd, context, watch);
  return hostModule(options.planner as string, instance, context, watch, options.keptHosts);
}

/** A built-in planner that throws ends the run as a user's does: named as the cause, and with its log closed. */
function namingFailures(name: string, planner: Planner): Planner {
  return {
    turns: planner.turns,
    assigns: planner.assigns,
    delays: planner.delays,
    async plan(view) {
      try {
        return await planner.plan(view);
      } catch (error) {
        if (error instanceof InputError || process.env.LMAPF_DEBUG) throw error;
        const cause = error instanceof PlannerError ? error.message : `it threw ${error}`;
        throw new PlannerError(`planner ${name} failed at step ${view.step}: ${cause}`);
      }
    },
    close: () => planner.close?.(),
  };
}
