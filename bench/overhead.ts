import { statSync } from 'node:fs';
import { join } from 'node:path';
import { loadInstance } from '../src/formats/load-instance.js';
import type { Probe, Timings } from './probe.js';
import { measureLmapf, measureNode, runOurs } from './processes.js';
import { median, rounded, type Setup } from './setup.js';

/** What event sourcing costs, and what it gives back in a replay. */
export function benchOverhead(setup: Setup): void {
  const agentSteps = loadInstance(setup.instance).starts.length * setup.steps;
  for (const planner of setup.planners) {
    // The machine's speed drifts, so each ratio is taken within one round.
    const rounds = Array.from({ length: setup.repeat }, () =>
      measureRound({ ...setup, repeat: 1 }, planner, agentSteps),
    );
    const rows = Object.keys(rounds[0]).map((label) => {
      const values = rounds.map((round) => round[label]);
      const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)];
      return [label, { median: rounded(middle, 3), least: rounded(least, 3), most: rounded(most, 3) }];
    });
    console.log(planner);
    console.table(Object.fromEntries(rows));
  }
}

function measureRound(setup: Setup, planner: string, agentSteps: number): Record<string, number> {
  const { instance, steps, threads } = setup;
  const log = join(setup.folder, 'run.lmapf');
  const options = { planner, steps, threads, log };
  const full = timeInside(setup, { instance, options });
  const fullBytes = statSync(log).size;
  const { outsidePlannerMs = 0, flowDeltaMs = 0 } = full;

  const runCall = timeInside(setup, { instance, options: { ...options, record: 'moves' } });
  const replayCall = timeInside(setup, { replay: log });
  const runCommand = runOurs(setup, planner, steps, 'moves');
  const replayCommand = measureLmapf(setup, ['replay', log]);
  return {
    'run with a full log, s': full.wallS,
    'events, reducer, check and log, s': outsidePlannerMs / 1000,
    'their share, %': outsidePlannerMs / 10 / full.wallS,
    "with the planner's flow deltas, %": (outsidePlannerMs + flowDeltaMs) / 10 / full.wallS,
    'replay as a library call, s': replayCall.callMs / 1000,
    'run / replay, as library calls': runCall.callMs / replayCall.callMs,
    'replay as a command, s': replayCommand.wallS,
    'run / replay, as commands': runCommand.wallS / replayCommand.wallS,
    'Node with nothing to do, s': measureNode(setup, ['--eval', '']).wallS,
    'full log, bytes an agent and step': fullBytes / agentSteps,
    'moves log, bytes an agent and step': statSync(log).size / agentSteps,
  };
}

function timeInside(setup: Setup, probe: Probe): Timings & { wallS: number } {
  const { stdout, wallS } = measureNode(setup, [join(import.meta.dirname, 'probe.js'), JSON.stringify(probe)]);
  return { ...JSON.parse(stdout), wallS };
}
