import { expect, test } from 'vitest';
import { initialState } from '../../src/events/state.js';
import { withLog } from '../../src/replay/open-log.js';
import { fieldOf } from '../../src/viewer/draw/overlays.js';
import { stationsOf } from '../../src/viewer/draw/stations.js';
import { surveySnapshots, surveyWhole } from '../../src/viewer/scan/survey.js';
import { Trend, throughputOf } from '../../src/viewer/trend.js';
import { gridOf, instanceOf } from '../support/instances.js';
import { scriptedLog } from './logs.js';

async function lastOf(values) {
  let last = null;
  for await (last of values);
  return last;
}

test('without a flow field, the overlays count the moves that were made', () => {
  const instance = instanceOf(gridOf('...'), [0], [2]);
  const recent = [0, 1, 2, 2, 1].map((x) => ({ ...initialState(instance), x: [x] }));
  const valuesOf = (overlay) => [...fieldOf(overlay, instance.grid, recent).values];
  expect(valuesOf('flow')).toEqual([1, 1, -1]);
  expect(valuesOf('contraflow')).toEqual([0, 1, 1]);
});

test('stations are the cells that tasks single out', () => {
  const grid = gridOf('..........', '..........');
  const stationsFor = (goalOf) => [
    ...stationsOf(
      instanceOf(
        grid,
        [0],
        Array.from({ length: 400 }, (_, i) => goalOf(i)),
      ),
    ),
  ];
  expect(stationsFor((i) => i % 20)).toEqual([]);
  expect(stationsFor((i) => i % 3)).toEqual([0, 1, 2]);
  expect(stationsFor((i) => (i % 2 === 0 ? 7 : (i >> 1) % 20))).toEqual([7]);
});

test('a trend stays small, spans the run and keeps its rate', () => {
  const trend = new Trend();
  for (let step = 0; step <= 100_000; step++) trend.add({ step, tasksFinished: step * 3 });
  expect(trend.points.length).toBeLessThanOrEqual(2048);
  expect([trend.points[0][0], trend.points.at(-1)[0]]).toEqual([0, 100_000]);
  expect(Math.max(...trend.points.slice(1).map(([step], i) => step - trend.points[i][0]))).toBeLessThan(300);
  expect(new Set(throughputOf(trend.points))).toEqual(new Set([3]));
});

test('a survey through snapshots finds the same rejected moves as one of every step', async () => {
  const steps = Array.from({ length: 350 }, (_, index) => ([0, 99, 230, 349].includes(index) ? '!N..' : '...'));
  await withLog(await scriptedLog('a.lmapf', steps), async (log) => {
    const sampled = await lastOf(surveySnapshots(log));
    expect(sampled.points.map(([step]) => step)).toEqual([0, 100, 200, 300, 350]);
    expect(sampled.conflicts.map(({ step }) => step)).toEqual([1, 100, 231, 350]);
    expect(sampled.conflicts).toEqual((await lastOf(surveyWhole(log))).conflicts);
  });
});
