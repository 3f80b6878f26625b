import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { initialState, inModel } from '../../src/events/state.js';
import { generateMap, populate } from '../../src/formats/generate-instance.js';
import { WINDOW_VARIANTS } from '../../src/planners/variants.js';
import { WindowPlanner } from '../../src/planners/window-planner.js';
import { createRun } from '../../src/runs/run.js';
import { UNLIMITED } from '../../src/simulation/budgets.js';
import { Simulation } from '../../src/simulation/simulation.js';
import { scratchFolder } from '../support/command.js';
import { anyInstance, contextOf, gridOf } from '../support/instances.js';

/** The last state of a run of ptfo-plus, which must have no conflict. */
async function stateAfter(steps, instance, model, inLegs) {
  const context = { ...contextOf(instance.grid, instance.starts.length), model, effort: 1 };
  const planner = new WindowPlanner(context, { ...WINDOW_VARIANTS['ptfo-plus'], inLegs });
  const simulation = new Simulation(instance, inModel(initialState(instance), model), planner, UNLIMITED);
  let frame = null;
  for (let step = 0; step < steps; step++) {
    frame = await simulation.step();
    expect(frame.conflicts).toEqual([]);
  }
  await planner.close();
  return frame.state;
}

describe.each(['four-way', 'turns'])('ptfo-plus in legs, %s', (model) => {
  test('never conflicts', async () => {
    await fc.assert(
      fc.asyncProperty(anyInstance(), async (instance) => {
        expect((await stateAfter(25, instance, model, true)).step).toBe(25);
      }),
      { numRuns: 30 },
    );
  });

  test('finishes nearly as many tasks as with whole trips', async () => {
    const instance = populate('rooms', generateMap('room', 160, 80, 0), { agents: 60, seed: 0 });
    const [inLegs, whole] = [
      await stateAfter(500, instance, model, true),
      await stateAfter(500, instance, model, false),
    ];
    expect(inLegs.tasksFinished).toBeGreaterThan(0.9 * whole.tasksFinished);
  });

  test('finds a way that leads far from the goal, and out of any patch', async () => {
    const wall = `${'@'.repeat(297)}...`;
    const rows = [...Array(3).fill('.'.repeat(300)), wall, ...Array(3).fill('.'.repeat(300))];
    const instance = populate('hairpin', { grid: gridOf(...rows), rows }, { agents: 12, seed: 0 });
    expect(Math.min(...(await stateAfter(1300, instance, model, true)).finishedBy)).toBeGreaterThanOrEqual(2);
  });
});

describe('a floor of 200,000 free cells', () => {
  const instance = populate('vast', generateMap('random', 500, 500, 0), { agents: 1500, seed: 0 });
  const options = { steps: 5, memoryMb: 400 };

  test('is too large for ptfo-lns, and not for ptfo-plus or pibt', async () => {
    const run = (planner) => createRun(instance, { ...options, planner, threads: 1 }).start();
    await expect(run('ptfo-lns')).rejects.toThrow(/need up to \d+ MB/);
    expect([(await run('ptfo-plus')).valid, (await run('pibt')).valid]).toEqual([true, true]);
  });

  test('gets the same log from ptfo-plus on any number of threads', async () => {
    const logs = [];
    for (const threads of [1, 3]) {
      const log = join(scratchFolder(), 'run.lmapf');
      await createRun(instance, { ...options, planner: 'ptfo-plus', threads, log }).start();
      logs.push(readFileSync(log));
    }
    expect(logs[0].equals(logs[1])).toBe(true);
  });
});
