import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { randomStream } from '../../src/domain/random.js';
import { builtInInstance, generateMap, populate } from '../../src/formats/generate-instance.js';
import { createGuidance, createPibt, distancesTo, neighboursOf } from '../../src/planner.js';
import { PLANNER_NAMES } from '../../src/planners/names.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { withLog } from '../../src/replay/open-log.js';
import { createRun } from '../../src/runs/run.js';
import { UNLIMITED } from '../../src/simulation/budgets.js';
import { scratchFolder } from '../support/command.js';
import { anyInstance, contextOf, gridOf, instanceOf, runToEnd } from '../support/instances.js';

const ocpgUpdates = ({ events }) => events.filter((event) => event.type === 'ocpg-updated');
const viewOf = (positions, goals) => ({ step: 1, positions, goals, rejected: [], budget: UNLIMITED });

describe.each(PLANNER_NAMES)('%s', (planner) => {
  test.each(['four-way', 'turns'])('never conflicts, and its log audits: %s', async (model) => {
    const log = join(scratchFolder(), 'run.lmapf');
    await fc.assert(
      fc.asyncProperty(
        anyInstance(),
        fc.nat(),
        fc.constantFrom(undefined, 0.001),
        async (instance, seed, timeLimitMs) => {
          const { summary } = await runToEnd(instance, {
            planner,
            model,
            seed,
            steps: 20,
            refine: 3,
            timeLimitMs,
            log,
          });
          expect(summary).toMatchObject({ status: 'finished', rejectedSteps: 0 });
          const report = await withLog(log, auditLog);
          expect(report).toMatchObject({ valid: true, tasksFinished: summary.tasksFinished });
        },
      ),
      { numRuns: 30 },
    );
  });

  test('takes a lone agent round a wall by the shortest way', async () => {
    const instance = instanceOf(gridOf('.@.', '.@.', '...'), [0], [2], { kind: 'greedy' });
    const { frames } = await runToEnd(instance, { planner, steps: 7 });
    expect(frames.map(({ state }) => state.tasksFinished)).toEqual([0, 0, 0, 0, 0, 1, 1]);
  });

  test('spends a step on each quarter turn, and no more', async () => {
    const instance = instanceOf(gridOf('.@.', '.@.', '...'), [0], [2], { kind: 'greedy' });
    const { frames } = await runToEnd(instance, { planner, model: 'turns', steps: 10 });
    expect(frames.findIndex(({ state }) => state.tasksFinished === 1) + 1).toBe(6 + 3);
  });

  test('pushes aside an agent whose goal is out of reach', async () => {
    const instance = instanceOf(gridOf('.....@.', '.....@.'), [2, 0], [6, 4, 6, 0]);
    const { frames } = await runToEnd(instance, { planner, steps: 40 });
    expect(frames.at(-1).state.finishedBy[1]).toBeGreaterThan(5);
  });
});

describe('the variants', () => {
  const instance = builtInInstance(100);

  test('sampling guides 30% of the agents, and pibt none', async () => {
    for (const [planner, guided] of Object.entries({ ptfo: 100, 'ptfo-sa30': 30, pibt: 0 })) {
      const { frames } = await runToEnd(instance, { planner, steps: 60 });
      expect(new Set(frames.flatMap(ocpgUpdates).map(({ agent }) => agent)).size).toBe(guided);
    }
  });

  test.each(['tfo-re', 'ptfo-s-re', 'ptfo-s-re-init', 'ptfo-sa30-re'])(
    '%s keeps to its work budget',
    async (planner) => {
      const { frames } = await runToEnd(instance, { planner, steps: 30, refine: 7 });
      for (const frame of frames.slice(1)) {
        const assigned = frame.events.filter((event) => event.type === 'task-assigned').length;
        expect(ocpgUpdates(frame).length).toBeGreaterThanOrEqual(7);
        expect(ocpgUpdates(frame).length).toBeLessThanOrEqual(7 + assigned);
      }
    },
  );

  test('all differ, and guidance beats plain PIBT in a crowd', async () => {
    const crowded = builtInInstance(400);
    const summaries = {};
    for (const planner of PLANNER_NAMES) summaries[planner] = await createRun(crowded, { planner, steps: 120 }).start();
    expect(new Set(Object.values(summaries).map(({ digest }) => digest)).size).toBe(PLANNER_NAMES.length);
    expect(summaries.tfo.tasksFinished).toBeGreaterThan(summaries.pibt.tasksFinished);
    expect(summaries.ptfo.tasksFinished).toBeGreaterThan(summaries.tfo.tasksFinished);
    expect(summaries['ptfo-lns'].tasksFinished).toBeGreaterThan(summaries.ptfo.tasksFinished);
  });

  test("answer to the paper's spelling", async () => {
    expect((await createRun(instance, { planner: 'PTFO_S_Re', steps: 0 }).start()).planner).toBe('ptfo-s-re');
  });
});

test("TFO's heuristic is the way to the path plus what is left of it", async () => {
  const grid = gridOf('....', '....', '....');
  const guidance = createGuidance('tfo', contextOf(grid, 1));
  guidance.update(viewOf([0], [3]));
  guidance.update(viewOf([9], [3]));
  // The path is the top row. From (1,2) it is 2 away with 2 left; its neighbours have 1 + 2, 2 + 1 and 2 + 3.
  expect([5, 10, 8].map((cell) => guidance.heuristic(0, cell))).toEqual([-1, -1, 1]);
  expect([guidance.flow(1, 2), guidance.flow(2, 1)]).toEqual([1, 0]);
  await guidance.close();
});

test('PIBT moves a chain of agents far longer than the call stack', () => {
  const agents = 50_000;
  const grid = gridOf('.'.repeat(agents + 1));
  const positions = Array.from({ length: agents }, (_, agent) => agent);
  const distances = distancesTo(grid, agents);
  const view = viewOf(positions, [agents, ...Array(agents - 1).fill(-1)]);
  const { next } = createPibt(contextOf(grid, agents)).step(view, (_, cell) => distances[cell]);
  expect(positions.every((cell) => next[cell] === cell + 1)).toBe(true);
});

test.each([
  ['pibt'],
  ['tfo-re'],
  ['ptfo-s-re'],
  ['ptfo-lns'],
  ['ptfo-plus'],
  ['ptfo-plus', 'turns', { kind: 'pool', poolSize: 2000 }],
])(
  '%s writes the same log on any number of threads %s',
  async (planner, model = 'four-way', rule = { kind: 'roundrobin' }) => {
    const instance = { ...populate('large', generateMap('warehouse', 160, 90, 0), { agents: 1500, seed: 0 }), rule };
    const folder = scratchFolder();
    const logs = [];
    for (const threads of [1, 3]) {
      const log = join(folder, `${threads}.lmapf`);
      await createRun(instance, {
        planner,
        model,
        steps: planner === 'pibt' ? 300 : 40,
        effort: 1,
        threads,
        log,
      }).start();
      logs.push(readFileSync(log));
    }
    expect(logs[0].equals(logs[1])).toBe(true);
  },
);

test('pibt ranks moves by the true distance, on floors of several tiles too', async () => {
  const anyFloor = fc.tuple(fc.integer({ min: 3, max: 150 }), fc.integer({ min: 3, max: 40 }), fc.nat());
  await fc.assert(
    fc.asyncProperty(anyFloor, async ([width, height, seed]) => {
      const random = randomStream(seed, 'floor');
      const blocked = Uint8Array.from({ length: width * height }, (_, cell) => Number(cell > 0 && random() < 0.3));
      const grid = { width, height, blocked };
      const cells = [...freeCells(grid)];
      const goal = cells[seed % cells.length];
      const distances = distancesTo(grid, goal);
      const positions = cells.filter((cell) => Number.isFinite(distances[cell]));
      const guidance = createGuidance('pibt', contextOf(grid, positions.length));
      guidance.update(viewOf(positions, Array(positions.length).fill(goal)));
      const rises = (riseOf) =>
        positions.flatMap((cell, agent) => neighboursOf(grid, cell).map((next) => riseOf(agent, cell, next)));
      expect(rises((agent, _, next) => guidance.heuristic(agent, next))).toEqual(
        rises((_, cell, next) => distances[next] - distances[cell]),
      );
      await guidance.close();
    }),
    { numRuns: 40 },
  );
});

test('a run that cannot fit says what it needs and what to change', async () => {
  const instance = populate('large', generateMap('random', 500, 500, 0), { agents: 10_000, seed: 0 });
  const failure = await createRun(instance, { memoryMb: 300 })
    .start()
    .catch((error) => error);
  expect(failure.message).toMatch(/need up to \d{4} MB.*budget is 300 MB.*--agents \d+ or fewer/);
  const agents = Number(/--agents (\d+)/.exec(failure.message)[1]);
  const smaller = { ...instance, starts: instance.starts.slice(0, agents) };
  expect((await createRun(smaller, { memoryMb: 300, steps: 1 }).start()).valid).toBe(true);
});

describe('a jam that makes edges dear', () => {
  // Two halls joined by one door, with every agent bound for the other hall.
  const halls = gridOf(
    ...Array.from({ length: 65 }, (_, y) => '.'.repeat(64) + (y === 32 ? '.' : '@') + '.'.repeat(64)),
  );
  const starts = Array.from(
    { length: 600 },
    (_, agent) => (agent % 60) * 129 + (agent % 2) * 70 + Math.floor(agent / 60),
  );
  const instance = instanceOf(halls, starts, starts.toReversed());

  test('is planned alike on any number of threads', async () => {
    const digests = [];
    for (const threads of [1, 3]) {
      digests.push((await createRun(instance, { planner: 'ptfo-s-re-init', steps: 40, threads }).start()).digest);
    }
    expect(digests[1]).toBe(digests[0]);
  });

  test('ends a run whose budget has no room for wide tables, with its log closed and the need', async () => {
    const log = join(scratchFolder(), 'run.lmapf');
    const runIn = (memoryMb) => createRun(instance, { memoryMb, steps: 1, threads: 1, log }).start();
    const { message } = await runIn(100).catch((error) => error);
    const [, need, needInJam] = /need up to (\d+) MB of memory \((\d+) MB if traffic jams\)/.exec(message).map(Number);
    expect(message).toContain(`--memory ${needInJam} `);
    expect(await runIn(need)).toMatchObject({
      status: 'planner-failed',
      error: expect.stringMatching(`at step 1: in a jam, .* need up to ${needInJam} MB`),
    });
    expect(await withLog(log, async ({ outcome }) => outcome.status)).toBe('planner-failed');
    expect((await runIn(needInJam)).status).toBe('finished');
  });
});
