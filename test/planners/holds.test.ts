import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generateMap, populate } from '../../src/formats/generate-instance.js';
import { createRun } from '../../src/runs/run.js';
import { anyInstance, gridOf, instanceOf } from '../support/instances.js';

describe.each(['four-way', 'turns'])('ptfo-plus among held agents, %s', (model) => {
  const summaryOf = (instance, options) =>
    createRun(instance, { planner: 'ptfo-plus', model, threads: 1, ...options }).start();

  test('never conflicts', async () => {
    const anyDelay = fc.constantFrom('0.02:1-4', '0.3:1-2', '0.02:10-60');
    const anyBreakdowns = fc.subarray(['0@5-70', '0@90-']);
    await fc.assert(
      fc.asyncProperty(anyInstance(), anyDelay, anyBreakdowns, fc.nat(), async (instance, delay, breakdowns, seed) => {
        const { status } = await summaryOf(instance, { delay, breakdowns, seed, steps: 150, effort: 1 });
        expect(status).toBe('finished');
      }),
      { numRuns: 30 },
    );
  });

  test('keeps most of its tasks under short delays', async () => {
    const instance = populate('floor', generateMap('sortation', 30, 20, 0), { agents: 100, seed: 0 });
    const tasksOf = async (delay) => (await summaryOf(instance, { delay, steps: 150, effort: 2 })).tasksFinished;
    expect(await tasksOf('0.01:1-4')).toBeGreaterThan(0.8 * (await tasksOf(undefined)));
  });

  test('goes the long way round a broken agent, where ptfo queues behind it', async () => {
    const ring = gridOf('.........', ...Array(6).fill('.@@@@@@@.'), '.........');
    const instance = instanceOf(ring, [4, 1], [4, 7, 4, 1], { kind: 'roundrobin_fixed' });
    const tasksOf = async (planner) =>
      (await summaryOf(instance, { planner, breakdowns: ['0@1-'], steps: 120 })).tasksFinished;
    expect([await tasksOf('ptfo'), await tasksOf('ptfo-plus')]).toEqual([2, 4]);
  });

  test.each([
    ['with whole trips', 20],
    ['in legs', 520],
  ])('takes a far door when the near one is blocked, %s, and that is no stall', async (_, height) => {
    const width = 200;
    const wall = `${'@'.repeat(20)}.${'@'.repeat(159)}.${'@'.repeat(19)}`;
    const grid = gridOf(...Array.from({ length: height }, (_, y) => (y === 10 ? wall : '.'.repeat(width))));
    const [before, door, behind] = [5, 10, 15].map((y) => y * width + 20);
    const instance = instanceOf(grid, [door, before], [door, behind], { kind: 'roundrobin_fixed' });
    const { tasksFinished, stall } = await summaryOf(instance, { breakdowns: ['0@1-'], steps: 400 });
    expect([tasksFinished, stall]).toEqual([2, null]);
  });

  test('gets two agents past each other in a lane, however they are delayed', async () => {
    const instance = instanceOf(gridOf('.....', '@@.@@'), [0, 4], [4, 0, 0, 4]);
    const { stall, lateThroughput } = await summaryOf(instance, { delay: '0.1:1-4', steps: 600 });
    expect(stall).toBeNull();
    expect(lateThroughput).toBeGreaterThan(0.08);
  });
});
