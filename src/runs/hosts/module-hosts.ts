import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { PlannerProcess } from './planner-process.js';

/** A process rather than a thread: a thread cannot be stopped inside native code, and shares our descriptors. */
export function startModuleHost(path: string, ...cacheFolder: [] | [string]): PlannerProcess {
  const host = createRequire(import.meta.url).resolve('#dist/workers/module-host.js');
  return PlannerProcess.ofScript(host, resolve(path), ...cacheFolder);
}

/**
 * Modules' processes, kept from one run to the next, since starting one costs more than a small run. They end with
 * this process. A module's files are evaluated afresh for each run, but globals and installed packages are not.
 */
export class KeptHosts {
  private readonly idle = new Map<string, PlannerProcess>();

  /** `cacheFolder` is for compiled code, and is the caller's to remove. */
  constructor(private readonly cacheFolder: string) {}

  take(path: string): PlannerProcess {
    const host = this.idle.get(path) ?? startModuleHost(path, this.cacheFolder);
    this.idle.delete(path);
    return host;
  }

  keep(path: string, host: PlannerProcess): void {
    this.idle.set(path, host);
  }
}
