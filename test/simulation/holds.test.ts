import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heldIn } from '../../src/events/events.js';
import { PLANNER_NAMES } from '../../src/planners/names.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { withLog } from '../../src/replay/open-log.js';
import { rerunLog } from '../../src/runs/rerun.js';
import { createRun } from '../../src/runs/run.js';
import { anyInstance, gridOf, instanceOf, plainJson, plainState, runToEnd } from '../support/instances.js';
import { loggedRun, scratchFile, scriptedPlanner } from '../support/logs.js';

const OPEN = gridOf('.....', '.....', '.....');
const cellsOf = ({ state }) => Array.from(state.x, (x, agent) => state.y[agent] * OPEN.width + x);
const holdsOf = ({ frames }) => frames.map(({ state }) => plainJson(state.holds));

test('a breakdown stops the line behind it and nobody else, and is no fault of the planner', async () => {
  const instance = instanceOf(OPEN, [0, 1, 2, 3, 10], [14]);
  const planner = scriptedPlanner([1, 2, 3, 4, 11]);
  const { summary, frames } = await runToEnd(instance, { planner, steps: 1, breakdowns: ['2@1-3'] });
  expect(cellsOf(frames[0])).toEqual([0, 1, 2, 4, 11]);
  expect(JSON.parse(plainJson(heldIn(frames[0].events)))).toMatchObject({
    agents: [2],
    until: [3],
    broken: [2],
    stopped: [0, 1, 2],
    proposed: [1, 1, 1],
  });
  expect(summary).toMatchObject({ valid: true, rejectedSteps: 0 });
});

test('one held agent stops a whole ring, which turns once it is free', async () => {
  const turned = [1, 6, 5, 0];
  const planner = scriptedPlanner(turned, turned, turned);
  const options = { planner, steps: 3, breakdowns: ['1@1-2'] };
  const { frames } = await runToEnd(instanceOf(OPEN, [0, 1, 6, 5], [14]), options);
  expect(frames.map(cellsOf)).toEqual([[0, 1, 6, 5], [0, 1, 6, 5], turned]);
});

test('a proposal is judged as it was made, even where a hold would have hidden its conflict', async () => {
  const options = { planner: scriptedPlanner([1, 1]), steps: 1, breakdowns: ['0@1-'] };
  const { summary } = await runToEnd(instanceOf(OPEN, [0, 2], [14]), options);
  expect(summary).toMatchObject({ status: 'conflict', violations: [{ kind: 'vertex' }] });
});

test('a module sees a hold from the step after it began, and a held agent does not turn', async () => {
  const planner = scratchFile(
    'spin.mjs',
    `const due = [[0, 0], [0, 0], [2, 0], [1, 1e9], [0, 1e9]];
    export default ({ delays }) => ({ turns: true, plan({ step, held, positions, headings }) {
      if (!delays || String(held) !== String(due[step - 1])) throw new Error(delays + ' ' + held);
      return { next: positions, headings: Array.from(headings, (heading) => (heading + 1) % 4) };
    } });`,
  );
  const options = { planner, model: 'turns', steps: 5, breakdowns: ['0@2-4', '1@3-'] };
  const { summary, frames } = await runToEnd(instanceOf(OPEN, [0, 2], [14]), options);
  expect(summary.error).toBeNull();
  expect(frames.map(({ state }) => state.headings.join(''))).toEqual(['11', '12', '12', '12', '22']);
});

test('planners meet the same delays, at the asked rate and of every asked length', async () => {
  const instance = instanceOf(OPEN, [0, 1, 2, 3, 4, 5, 6, 7], [14, 10, 0, 4, 7]);
  const run = (planner, seed) => runToEnd(instance, { planner, seed, steps: 600, delay: '10%:2-4' });
  const first = await run('pibt', 1);
  expect(holdsOf(await run('tfo', 1))).toEqual(holdsOf(first));
  expect(holdsOf(await run('pibt', 2))).not.toEqual(holdsOf(first));
  const lengths = first.frames.flatMap(({ events, state }) =>
    Array.from(heldIn(events)?.until ?? [], (until) => until - state.step + 1),
  );
  expect(new Set(lengths)).toEqual(new Set([2, 3, 4]));
  const draws = 8 * 600 - lengths.reduce((sum, length) => sum + length - 1, 0);
  expect(Math.abs(lengths.length / draws - 0.1)).toBeLessThan(0.015);
});

test('every planner runs validly with holds, and its log audits, seeks and reruns', () =>
  fc.assert(
    fc.asyncProperty(
      anyInstance(),
      fc.record({
        planner: fc.constantFrom(...PLANNER_NAMES),
        model: fc.constantFrom('four-way', 'turns'),
        seed: fc.nat(99),
        delay: fc.constantFrom('0.03:1-6', '0.3:1-2', '1:1-1', 'none'),
        breakdowns: fc.subarray(['0@0-3', '0@2-9', '0@4-5', '0@20-'], { minLength: 1 }),
      }),
      async (instance, options) => {
        const { summary, frames, path } = await loggedRun(instance, { ...options, steps: 30 });
        expect(summary).toMatchObject({ status: 'finished', rejectedSteps: 0 });
        await withLog(path, async (log) => {
          expect(log.formatVersion).toBe(2);
          expect(await auditLog(log)).toMatchObject({ valid: true, tasksFinished: summary.tasksFinished });
          expect(plainState(await log.stateAt(25))).toEqual(plainState(frames[24].state));
          expect((await rerunLog(log, { threads: 1 })).divergence).toBeNull();
        });
      },
    ),
    { numRuns: 60 },
  ));

test('delays that can hold nobody leave the log as it would be without them', async () => {
  const instance = instanceOf(OPEN, [0, 1], [14, 10]);
  const plain = await loggedRun(instance, { steps: 9 });
  expect((await loggedRun(instance, { steps: 9, delay: '0:1-4', breakdowns: [] })).bytes).toEqual(plain.bytes);
  expect(await withLog(plain.path, async (log) => log.formatVersion)).toBe(1);
});

test.each([
  [{ delay: '0.1' }, /delay "0.1": it must be CHANCE:MIN-MAX/],
  [{ delay: '2:1-4' }, /chance must be from 0 to 1/],
  [{ delay: '0.1:0-4' }, /last from 1 to/],
  [{ delay: '0.1:4-1' }, /MIN is above MAX/],
  [{ breakdowns: ['1@5'] }, /breakdown "1@5": it must be AGENT@FROM-TO/],
  [{ breakdowns: ['1@5-4'] }, /FROM is after TO/],
  [{ breakdowns: ['2@5-'] }, /"2@5-": the agents are numbered 0 to 1/],
  [{ breakdowns: '1@5-' }, /must be a list/],
])('%j is refused', (options, message) => {
  expect(() => createRun(instanceOf(OPEN, [0, 1], [14]), options)).toThrow(message);
});
