// Times one run or replay from the inside, in a process of its own so that nothing is warm. `overhead.ts` starts it.
import { loadInstance } from '../src/formats/load-instance.js';
import { Traffic } from '../src/planners/guidance/traffic.js';
import { withLog } from '../src/replay/open-log.js';
import { replayLog } from '../src/replay/replay.js';
import type { RunOptions } from '../src/runs/options.js';
import { createRun } from '../src/runs/run.js';

export type Probe = { readonly replay: string } | { readonly instance: string; readonly options: RunOptions };

export interface Timings {
  /** The library call, without Node's start-up and the imports. */
  readonly callMs: number;
  /** From the first step on, all the time that the planner did not have. */
  readonly outsidePlannerMs?: number;
  /** The part of the planner's time that goes on its events. */
  readonly flowDeltaMs?: number;
}

const probe: Probe = JSON.parse(process.argv[2]);
const startedAt = performance.now();
const parts = 'replay' in probe ? await replay(probe.replay) : await run(probe.instance, probe.options);
console.log(JSON.stringify({ callMs: performance.now() - startedAt, ...parts }));

async function replay(path: string): Promise<Partial<Timings>> {
  const { damage } = await withLog(path, replayLog);
  if (damage !== null) throw damage;
  return {};
}

async function run(instance: string, options: RunOptions): Promise<Partial<Timings>> {
  let flowDeltaMs = 0;
  const { takeChanges } = Traffic.prototype;
  Traffic.prototype.takeChanges = function () {
    const calledAt = performance.now();
    const changes = takeChanges.call(this);
    flowDeltaMs += performance.now() - calledAt;
    return changes;
  };

  const simulation = createRun(loadInstance(instance), options);
  let firstStepAt = 0;
  let plannerMs = 0;
  simulation.frames$.subscribe(({ responseMs }) => {
    firstStepAt ||= performance.now() - responseMs;
    plannerMs += responseMs;
  });
  await simulation.start();
  return { outsidePlannerMs: performance.now() - firstStepAt - plannerMs, flowDeltaMs };
}
