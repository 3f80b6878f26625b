import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { initialState } from '../../src/events/state.js';
import { generateMap, populate } from '../../src/formats/generate-instance.js';
import { createRun, RunDriver } from '../../src/runs/run.js';
import { UNLIMITED } from '../../src/simulation/budgets.js';
import { Simulation } from '../../src/simulation/simulation.js';
import { anyInstance, gridOf, instanceOf, runToEnd } from '../support/instances.js';

const floorOf = (...rows) => ({ grid: gridOf(...rows), rows });

test('dead-end aisles stall ptfo-lns, and not ptfo-plus', async () => {
  const aisles = '@.@@.@@.@@.@@.@';
  const instance = populate('aisles', floorOf(...Array(5).fill(aisles), '.'.repeat(15), '.'.repeat(15)), {
    agents: 14,
    seed: 0,
  });
  const summaryOf = (planner) => createRun(instance, { planner, steps: 1500 }).start();
  const [lns, plus] = [await summaryOf('ptfo-lns'), await summaryOf('ptfo-plus')];
  expect([lns.stall === null, plus.stall === null]).toEqual([false, true]);
  expect(plus.lateThroughput).toBeGreaterThan(plus.throughput * 0.9);
  expect(plus.longestTaskSteps).toBeLessThan((10 * 14) / plus.throughput);
});

test('a queue for the end of one aisle moves on, and nobody in it is overtaken for long', async () => {
  const [aisle, shelf] = ['.........', '...@@@@@@'];
  const grid = gridOf(aisle, shelf, aisle, shelf, aisle, shelf, aisle, shelf, aisle);
  const starts = [0, 4, 38, 3, 18, 64, 47, 39, 55, 22, 77, 72, 25, 57, 78, 46, 76, 60];
  const instance = instanceOf(grid, starts, [0, 37, 38, 1, 58, 26, 47, 39, 77, 58, 39, 72, 41]);
  const summary = await createRun(instance, { planner: 'ptfo-plus', steps: 1000, seed: 4 }).start();
  expect(summary.stall).toBeNull();
  expect(summary.longestTaskSteps).toBeLessThan(400);
});

describe('two halls with one door and far more agents than it can carry', () => {
  const rows = Array.from({ length: 21 }, (_, y) => `${'.'.repeat(20)}${y === 10 ? '.' : '@'}${'.'.repeat(20)}`);
  const instance = populate('halls', floorOf(...rows), { agents: 300, seed: 0 });

  test('most agents wait without guidance, and each gets its turn', async () => {
    const { summary, frames } = await runToEnd(instance, { planner: 'ptfo-plus', steps: 800, effort: 1 });
    const { state } = frames.at(-1);
    const guided = Array.from(state.x, (_, agent) => state.ocpgs.get(agent)).filter(Boolean);
    expect(guided.length).toBeLessThan(150);
    expect(Math.min(...state.finishedBy)).toBeGreaterThan(0);
    expect(summary).toMatchObject({ stall: null, starved: null });
    expect(summary.lateThroughput).toBeGreaterThan(1.2);
  });

  test('where agents may starve, those left waiting are counted and are no stall', async () => {
    const { stall, starved } = await createRun(instance, {
      planner: 'ptfo-plus',
      steps: 600,
      effort: 1,
      allowStarvation: true,
    }).start();
    expect(stall).toBeNull();
    expect(starved.agents).toBeGreaterThan(20);
  });
});

test('with turns, the two directions keep to their own halves of a winding corridor', async () => {
  const [road, wall] = ['.'.repeat(40), `${'@'.repeat(34)}......`];
  const rows = [
    ...Array(6).fill(road),
    wall,
    ...Array(6).fill(road),
    [...wall].reverse().join(''),
    ...Array(6).fill(road),
  ];
  const instance = populate('bends', floorOf(...rows), { agents: 60, seed: 0 });
  const { frames } = await runToEnd(instance, { planner: 'ptfo-plus', model: 'turns', steps: 200, effort: 2 });
  const moves = { own: 0, other: 0 };
  frames.slice(1).forEach(({ state }, step) => {
    frames[step].state.x.forEach((x, agent) => {
      const [y, eastwards] = [state.y[agent], state.x[agent] - x];
      if (eastwards !== 0 && y >= 7 && y <= 12) moves[eastwards > 0 === y < 10 ? 'own' : 'other']++;
    });
  });
  expect(moves.own).toBeGreaterThan(3 * moves.other);
});

describe('a packed fleet that turns, where agents may starve', () => {
  const options = { planner: 'ptfo-plus', model: 'turns', allowStarvation: true };
  const packed = (side, density) => {
    const map = generateMap('random', side, side, 1);
    return populate('random', map, { agents: Math.round(freeCells(map.grid).length * density), seed: 0 });
  };

  test('finishes far more by chains than a fair run does', async () => {
    const tasksOf = async (allowStarvation) =>
      (await createRun(packed(16, 0.9), { ...options, allowStarvation, steps: 150 }).start()).tasksFinished;
    expect(await tasksOf(true)).toBeGreaterThan(1.5 * (await tasksOf(false)));
  });

  test('never conflicts, with or without delays', async () => {
    await fc.assert(
      fc.asyncProperty(anyInstance(), fc.constantFrom(undefined, '0.05:1-6'), async (instance, delay) => {
        expect((await createRun(instance, { ...options, delay, steps: 60 }).start()).status).toBe('finished');
      }),
      { numRuns: 40 },
    );
  });

  test('moves alike on any number of threads', async () => {
    const digestOn = async (threads) =>
      (await createRun(packed(110, 0.45), { ...options, steps: 8, threads }).start()).digest;
    expect(await digestOn(3)).toBe(await digestOn(1));
  });
});

describe('the scheduler', () => {
  const hall = gridOf(...Array(3).fill('.'.repeat(30)));
  function poolOf(grid, starts, lines, poolSize) {
    const offsets = [0];
    for (const line of lines) offsets.push(offsets.at(-1) + line.length);
    const tasks = { offsets: Int32Array.from(offsets), errands: Int32Array.from(lines.flat()) };
    return { name: 'pool', grid, starts: Int32Array.from(starts), tasks, rule: { kind: 'pool', poolSize } };
  }
  const firstTasks = async (instance, planner) => {
    const { frames } = await runToEnd(instance, { planner, steps: 1 });
    return Array.from(instance.starts, (_, agent) => frames[0].state.tasks.get(agent).id);
  };

  test('matches across the fleet, where the released planners let the first agent choose', async () => {
    const instance = poolOf(hall, [10, 20], [[17], [2]], 2);
    expect([await firstTasks(instance, 'ptfo-lns'), await firstTasks(instance, 'ptfo-plus')]).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  test('weighs the errands after the first', async () => {
    expect(
      await firstTasks(
        poolOf(
          hall,
          [10],
          [
            [13, 29, 0, 29],
            [6, 5],
          ],
          2,
        ),
        'ptfo-plus',
      ),
    ).toEqual([1]);
  });

  test('takes a task away again for a better one', async () => {
    const { frames } = await runToEnd(poolOf(hall, [0, 29], [[28], [20], [2]], 2), {
      planner: 'ptfo-plus',
      steps: 12,
    });
    expect(frames.flatMap(({ events }) => events).some(({ type }) => type === 'task-dropped')).toBe(true);
  });

  test('gives a scarce task to the nearest free agent', async () => {
    const { summary } = await runToEnd(poolOf(hall, [0, 29], [[28], [1]], 1), { planner: 'ptfo-plus', steps: 20 });
    expect(summary.tasksFinished).toBe(20);
  });

  test('takes a task from an agent that cannot get past another, or is walled off from it', async () => {
    const plannerOf = (view) => ({ next: view.positions, assignment: [0, -1] });
    for (const grid of [gridOf('......'), gridOf('..@...')]) {
      const instance = poolOf(grid, [1, 3], [[5, 4]], 1);
      const { state: initial } = await new Simulation(
        instance,
        initialState(instance),
        { plan: plannerOf },
        UNLIMITED,
      ).step();
      const { tasksFinished } = await new RunDriver(
        instance,
        { planner: 'ptfo-plus', steps: 150 },
        { initial },
      ).start();
      expect(tasksFinished).toBeGreaterThan(10);
    }
  });

  test('leaves a far task waiting only where tasks may starve', async () => {
    const near = Array.from({ length: 400 }, (_, line) => [line % 2]);
    const isDone = async (allowStarvation) => {
      const { frames } = await runToEnd(poolOf(hall, [0], [[29], ...near], 3), {
        planner: 'ptfo-plus',
        steps: 150,
        allowStarvation,
      });
      return frames.some(({ events }) => events.some(({ type, task }) => type === 'task-finished' && task === 0));
    };
    expect([await isDone(false), await isDone(true)]).toEqual([true, false]);
  });

  test('with turns, finishes far more than the plain adaptation of ptfo', async () => {
    const map = generateMap('random', 20, 20, 1);
    const cells = [...freeCells(map.grid)];
    const { starts, tasks } = populate('random', map, { agents: cells.length >> 2, seed: 0 });
    const instance = {
      name: 'pool',
      grid: map.grid,
      starts,
      tasks,
      rule: { kind: 'pool', poolSize: starts.length + 5 },
    };
    const tasksOf = async (planner) =>
      (await createRun(instance, { planner, model: 'turns', steps: 150, effort: 3 }).start()).tasksFinished;
    expect(await tasksOf('ptfo-plus')).toBeGreaterThan(1.3 * (await tasksOf('ptfo')));
  });
});
