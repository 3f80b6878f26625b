import { statSync } from 'node:fs';
import { join } from 'node:path';
import { loadInstance } from '../src/formats/load-instance.js';
import { withLog } from '../src/replay/open-log.js';
import { replayLog } from '../src/replay/replay.js';
import { createRun } from '../src/runs/run.js';
import { measureLmapf, runOurs } from './processes.js';
import { median, rounded, type Setup } from './setup.js';

/** What event sourcing costs, and what it gives back in a replay. */
export async function benchOverhead(setup: Setup): Promise<void> {
  const { steps, threads } = setup;
  const instance = loadInstance(setup.instance);
  const log = join(setup.folder, 'run.lmapf');
  for (const planner of setup.planners) {
    const full = runOurs(setup, planner, steps);
    const fullBytes = statSync(log).size;
    const moves = runOurs(setup, planner, steps, 'moves');
    const movesBytes = statSync(log).size;
    const replay = measureLmapf(setup, ['replay', log]);
    const startedAt = performance.now();
    await withLog(log, replayLog);
    const replayS = (performance.now() - startedAt) / 1000;

    // Timed from the first step on, since start-up and the planner's set-up are neither.
    const outsidePlanner: number[] = [];
    for (let round = 0; round < setup.repeat; round++) {
      const run = createRun(instance, { planner, steps, threads, log });
      let firstStepAt = 0;
      let plannerMs = 0;
      run.frames$.subscribe(({ responseMs }) => {
        firstStepAt ||= performance.now() - responseMs;
        plannerMs += responseMs;
      });
      await run.start();
      outsidePlanner.push((performance.now() - firstStepAt - plannerMs) / 1000);
    }

    const agentSteps = instance.starts.length * steps;
    console.table({
      planner,
      'run with a full log, s': rounded(full.wallS),
      'of which events, reducer, check and log, s': rounded(median(outsidePlanner)),
      'their share, %': rounded((100 * median(outsidePlanner)) / full.wallS, 1),
      'run with a moves log, s': rounded(moves.wallS),
      'its replay as a command, s': rounded(replay.wallS, 3),
      'run / replay as a command': rounded(moves.wallS / replay.wallS, 1),
      'its replay as a library call, s': rounded(replayS, 3),
      'run / replay as a library call': rounded(moves.wallS / replayS, 1),
      'full log, bytes an agent and step': rounded(fullBytes / agentSteps, 3),
      'moves log, bytes an agent and step': rounded(movesBytes / agentSteps, 3),
    });
  }
}
