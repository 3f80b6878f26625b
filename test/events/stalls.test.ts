import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HealthWatch } from '../../src/events/folds/health.js';
import { initialState } from '../../src/events/state.js';
import { distancesTo, neighboursOf } from '../../src/planner.js';
import { checkGolden, runGolden } from '../../src/runs/golden/golden.js';
import { UNLIMITED } from '../../src/simulation/budgets.js';
import { Simulation } from '../../src/simulation/simulation.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { scratchFile } from '../support/logs.js';

/** The health of a run in which `move` says where each agent goes, given the next cell on its way. */
async function healthOf(instance, steps, move, allowsStarvation = false) {
  const { grid } = instance;
  const onward = (cell, goal) => {
    const distances = distancesTo(grid, goal);
    return neighboursOf(grid, cell).find((next) => distances[next] < distances[cell]) ?? cell;
  };
  const plan = ({ step, positions, goals }) => ({
    next: Array.from(positions, (cell, agent) =>
      move({ agent, step, cell, onward: goals[agent] < 0 ? cell : onward(cell, goals[agent]) }),
    ),
  });
  const initial = initialState(instance);
  const simulation = new Simulation(instance, initial, { plan }, UNLIMITED);
  const watch = new HealthWatch(grid, initial, allowsStarvation);
  for (let step = 0; step < steps; step++) {
    const frame = await simulation.step();
    expect(frame.conflicts).toEqual([]);
    watch.observe(frame);
  }
  return watch.report();
}

/** Each agent shuttles along a row of its own. */
function rows(count, length, rule) {
  const starts = Array.from({ length: count }, (_, row) => row * length);
  const grid = gridOf(...starts.map(() => '.'.repeat(length)));
  return instanceOf(grid, starts, [...starts.map((cell) => cell + length - 1), ...starts], rule);
}

describe('a stall', () => {
  test('is an agent that shuffles on the spot, though the others work', async () => {
    const shuffles = ({ agent, step, cell, onward }) => (agent === 1 && step > 100 ? cell ^ 1 : onward);
    const { stall, longestTaskSteps, lateThroughput } = await healthOf(rows(3, 6), 600, shuffles);
    expect(stall).toMatchObject({ agents: [1], cell: [expect.any(Number), 1] });
    expect(Math.abs(stall.step - 101)).toBeLessThan(8);
    expect([longestTaskSteps, lateThroughput]).toEqual([500, 0.4]);
  });

  test('is only the whole fleet where agents may starve, and the starved are counted', async () => {
    const parksOne = ({ agent, cell, onward }) => (agent === 1 ? cell : onward);
    expect(await healthOf(rows(3, 6), 600, parksOne, true)).toMatchObject({
      stall: null,
      starved: { agents: 1, tasks: 1 },
    });
    expect((await healthOf(rows(3, 6), 600, ({ cell }) => cell, true)).stall).toMatchObject({
      step: 1,
      agents: [0, 1, 2],
    });
  });

  test('is a fleet that is given none of the tasks in the pool', async () => {
    const planner = scratchFile(
      'idle.mjs',
      'export default () => ({ assigns: true, plan: (view) => ({ next: view.positions }) });',
    );
    const { summary } = await runToEnd(rows(2, 6, { kind: 'pool', poolSize: 3 }), { planner, steps: 250 });
    expect(summary.stall).toMatchObject({ step: 1, agents: [0, 1] });
  });

  test('is not a long trip that first leads away from the goal', async () => {
    const grid = gridOf('.'.repeat(450), `${'@'.repeat(449)}.`, '.'.repeat(450));
    expect((await healthOf(instanceOf(grid, [0], [900]), 800, ({ onward }) => onward)).stall).toBeNull();
  });

  test('is not an agent that crawls', async () => {
    const crawls = ({ step, cell, onward }) => (step % 60 === 0 ? onward : cell);
    expect((await healthOf(rows(1, 30), 1000, crawls)).stall).toBeNull();
  });

  test('is not a slow queue that moves', async () => {
    const takesTurns = ({ agent, step, cell, onward }) =>
      Math.floor((step - 1) / 100) % 10 === agent && step % 100 > 94 ? onward : cell;
    expect(await healthOf(rows(10, 6), 2500, takesTurns)).toMatchObject({ stall: null, longestTaskSteps: 1000 });
  });

  test('is not a fleet whose tasks have run out', async () => {
    const health = await healthOf(rows(2, 6, { kind: 'roundrobin_fixed' }), 600, ({ onward }) => onward);
    expect(health).toEqual({ stall: null, lateThroughput: 0, longestTaskSteps: 5, starved: null });
  });
});

describe('a gridlock in a lane', () => {
  function lane() {
    const folder = scratchFolder();
    scratchFile('lane.map', 'type octile\nheight 2\nwidth 5\nmap\n.....\n@@.@@\n', folder);
    const row = (from, to) => `0\tlane.map\t5\t2\t${from}\t0\t${to}\t0\t0\n`;
    return [folder, scratchFile('lane.scen', `version 1\n${row(0, 4)}${row(4, 0)}`, folder)];
  }

  test('gets one warning and exit 0, and inspect gives the same verdict', () => {
    const [folder, instance] = lane();
    const log = join(folder, 'run.lmapf');
    const run = lmapf(['run', instance, '--steps', 900, '--log', log, '--json']);
    expect([run.status, run.json.steps, run.json.stall.agents]).toEqual([0, 900, [0, 1]]);
    expect(run.stderr.match(/stalled: from step \d, 2 agents .* at \(\d,\d\)\. Try --planner ptfo-plus/g)).toHaveLength(
      1,
    );
    const { stall, lateThroughput, longestTaskSteps } = run.json;
    expect(lmapf(['inspect', log, '--json']).json).toMatchObject({ stall, lateThroughput, longestTaskSteps });
  });

  test('ends a run under --fail-on-stall, with exit 1 and a whole log', () => {
    const [folder, instance] = lane();
    const log = join(folder, 'run.lmapf');
    const { status, json } = lmapf(['run', instance, '--steps', 900, '--log', log, '--fail-on-stall', '--json']);
    expect([status, json.status, json.steps < 300]).toEqual([1, 'stalled', true]);
    expect(lmapf(['replay', log, '--json']).json).toMatchObject({ complete: true, digest: json.digest });
  });

  test('fails a golden case only if that has failOnStall', async () => {
    const [folder] = lane();
    const writeCase = (fields) =>
      writeFileSync(join(folder, 'a.case.json'), JSON.stringify({ instance: 'lane.scen', ...fields }));
    writeCase({});
    expect(await runGolden('update', folder, {})).toMatchObject({
      passed: true,
      report: expect.stringContaining('warning'),
    });
    writeCase({ failOnStall: true });
    expect(await checkGolden(folder)).toMatchObject({ passed: false, cases: [{ stall: { agents: [0, 1] } }] });
  });

  test("is in a sweep's rows and report", () => {
    const [folder] = lane();
    const spec = scratchFile(
      'spec.json',
      JSON.stringify({ instances: 'lane.scen', planners: ['pibt', 'ptfo-plus'] }),
      folder,
    );
    const { json } = lmapf(['sweep', spec, '-o', join(folder, 'out'), '--json']);
    const rows = JSON.parse(readFileSync(join(folder, 'out/results.json'), 'utf8'));
    expect([json.stalled, ...rows.map(({ stallAgents }) => stallAgents)]).toEqual([1, 2, null]);
    expect(readFileSync(json.report, 'utf8')).toContain('Stalled runs');
  });
});
