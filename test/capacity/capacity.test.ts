import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CapacityStudy } from '../../src/capacity/capacity.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { COMB, mapFile, populated, TWO_ROOMS } from '../support/floors.js';
import { gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { loggedRun } from '../support/logs.js';

const reportOf = (instance) => CapacityStudy.of(instance).report();

/** Every agent goes to and fro between the two cells. Only the team's size matters, and not where it starts. */
function shuttle(rows, [one, other], agents) {
  return instanceOf(gridOf(...rows), Array(agents).fill(one), [
    ...Array(agents).fill(other),
    ...Array(agents).fill(one),
  ]);
}

/** Every agent goes to and fro between the ends of a row of its own. */
function crossing(rows, agents) {
  const width = rows[0].length;
  const lefts = Array.from({ length: agents }, (_, agent) => (agent % rows.length) * width);
  return instanceOf(gridOf(...rows), lefts, [...lefts.map((cell) => cell + width - 1), ...lefts]);
}

const wall = (doors, height) => Array.from({ length: height }, (_, y) => `....${doors.includes(y) ? '.' : '@'}....`);

test.each([
  // Every task passes one of the doors, and each door admits an agent a step.
  ['one door', crossing(wall([3], 7), 70), 1],
  ['two doors', crossing(wall([1, 5], 7), 70), 2],
  ['three doors', crossing(wall([0, 4, 8], 9), 90), 3],
  // Each end is entered by every second task.
  ['two stations', shuttle(['.....', '.....', '.....'], [5, 9], 30), 2],
  // Four steps a task.
  ['a small team', shuttle(['.....', '.....', '.....'], [5, 9], 2), 0.5],
  // The short way takes 2 steps and carries one task a step, which keeps 2 agents busy. The other 3 take 6 steps.
  ['both the team and a door', shuttle(['...', '.@.', '...'], [0, 2], 5), 1.5],
])('meets the exact bound with %s', (_name, instance, exact) => {
  expect(reportOf(instance).capacity / exact).toSatisfy((ratio) => ratio > 0.999 && ratio < 1.03);
});

test('names the passage, the team that fills it, and what turning its traffic round costs', () => {
  const report = reportOf(populated(TWO_ROOMS, 60));
  expect(report.bottlenecks[0]).toEqual([expect.toSatisfy((x) => x >= 8 && x <= 15), 4]);
  expect(report.bridges).toEqual([Array.from({ length: 8 }, (_, i) => [8 + i, 4])]);
  expect(report.deadEnds).toEqual([]);
  const few = reportOf(populated(TWO_ROOMS, Math.floor(report.usefulAgents * 0.8)));
  expect(few).toMatchObject({ capacity: few.noTraffic, bottlenecks: [] });
  expect(reportOf(populated(TWO_ROOMS, report.usefulAgents)).capacity).toBeGreaterThan(report.capacity * 0.93);
  // All 20 cross one door in a convoy, and then it needs a step to clear.
  expect(reportOf(crossing(wall([3], 7), 20)).twoWayCapacity).toBeCloseTo(20 / 21);
});

test('lists each dead end from its mouth inwards', () => {
  const { deadEnds, bridges } = reportOf(populated(COMB, 5));
  expect([deadEnds.length, bridges]).toEqual([8, []]);
  expect(deadEnds[0]).toEqual(Array.from({ length: 8 }, (_, i) => [1, 7 - i]));
});

test('an agent with short trips counts for more', () => {
  const instance = instanceOf(gridOf('.........', '.........'), [0, 9], [1, 17, 0, 9]);
  expect(reportOf(instance).noTraffic).toBeCloseTo(1 + 1 / 8);
});

test.each([
  ['pibt', 40],
  ['ptfo-lns', 40],
  ['ptfo-lns', 3],
])('a long run of %s with %i agents stays under it', async (planner, agents) => {
  const instance = populated(TWO_ROOMS, agents);
  const { summary } = await runToEnd(instance, { planner, steps: 1500 });
  expect(summary.lateThroughput).toBeGreaterThan(0);
  expect(summary.throughput).toBeLessThan(reportOf(instance).twoWayCapacity * 1.05);
});

test('inspect sets a run beside it', async () => {
  const instance = populated(TWO_ROOMS, 60);
  const { path } = await loggedRun(instance, { planner: 'pibt', steps: 50 });
  expect(lmapf(['inspect', path, '--json']).json.ceiling.capacity / reportOf(instance).capacity).toBeCloseTo(1, 1);
  expect(lmapf(['inspect', path]).stdout).toMatch(
    /^capacity +about \d\.\d\d tasks a step, set by the floor at \(\d+,4\)/m,
  );
});

test('the command prints and draws it, with the name as text', () => {
  const picture = join(scratchFolder(), 'floor.svg');
  const args = ['capacity', mapFile(TWO_ROOMS, '<b>&.map'), '--agents', 60];
  const { json } = lmapf([...args, '--json', '-o', picture]);
  expect(json).toEqual({ instance: '<b>&', agents: 60, ...reportOf(populated(TWO_ROOMS, 60)) });
  const svg = readFileSync(picture, 'utf8');
  expect(svg).toContain('<title>&#60;b&#62;&#38;, 60 agents</title>');
  expect(svg.match(/<circle/g)).toHaveLength(json.bottlenecks.length);
  expect(lmapf(args).stdout).toMatch(/the floor is the limit.*a short run can exceed it/s);
});

test('refuses a picture that is not SVG or cannot be written, and tasks that nobody can reach', () => {
  const map = mapFile(TWO_ROOMS);
  const before = readFileSync(map, 'utf8');
  expect(lmapf(['capacity', map, '-o', map])).toMatchObject({ status: 2, stderr: expect.stringContaining('.svg') });
  expect(readFileSync(map, 'utf8')).toBe(before);
  const nowhere = join(scratchFolder(), 'missing', 'floor.svg');
  expect([lmapf(['capacity', map, '-o', nowhere]).status, existsSync(nowhere)]).toEqual([2, false]);
  expect(CapacityStudy.of(instanceOf(gridOf('.@.'), [0], [2], { kind: 'greedy' }))).toBeNull();
});
