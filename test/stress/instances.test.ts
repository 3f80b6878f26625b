import fc from 'fast-check';
import { expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { mapOfGrid } from '../../src/formats/map-file.js';
import { writeInstance } from '../../src/formats/write-instance.js';
import { InputError, loadInstance } from '../../src/index.js';
import { isFairStall } from '../../src/stress/fair-stall.js';
import { anyInstance } from '../../src/stress/index.js';
import { isKnownSolvable } from '../../src/stress/solvable.js';
import { trialOf } from '../../src/stress/trial.js';
import { scratchFolder } from '../support/command.js';
import { reachableByBruteForce } from '../support/joint-states.js';

const OPTIONS = { steps: 300, seed: 0 };

/** Digits are agents, and `goals` holds one cell for each. */
function trialOn(rows, goals, options = {}) {
  const letters = [...rows.join('')];
  const blocked = Uint8Array.from(letters, (letter) => Number(letter === '#'));
  return {
    grid: { width: rows[0].length, height: rows.length, blocked },
    starts: goals.map((_, agent) => letters.indexOf(String(agent))),
    lines: goals.map((goal) => [goal]),
    rule: { kind: 'roundrobin' },
    options: { ...OPTIONS, ...options },
  };
}

test('a generated instance reads back from its files as it was', async () => {
  await fc.assert(
    fc.asyncProperty(anyInstance(), async (instance) => {
      const trial = trialOf(instance, OPTIONS);
      const path = await writeInstance(scratchFolder(), instance, mapOfGrid(trial.grid).rows, false);
      expect(trialOf(loadInstance(path, { warn() {} }), OPTIONS)).toEqual(trial);
    }),
  );
});

test('limits hold, and senseless ones are refused', () => {
  fc.assert(
    fc.property(anyInstance({ minWidth: 9, maxHeight: 3, maxAgents: 2 }), ({ grid, starts }) => {
      expect(grid.width === 9 && grid.height <= 3 && starts.length <= 2).toBe(true);
    }),
  );
  expect(() => anyInstance({ minWidth: 5, maxWidth: 4 })).toThrow(InputError);
});

test('on an instance that is called solvable, a search of all joint states takes every agent to its goals', () => {
  const small = anyInstance({ minWidth: 2, maxWidth: 4, minHeight: 2, maxHeight: 4, solvable: true });
  const searchable = small.filter(({ grid, starts }) => starts.length > 1 && freeCells(grid).length <= 10);
  fc.assert(
    fc.property(searchable, (instance) => {
      const { grid, starts, lines } = trialOf(instance, OPTIONS);
      for (const agent of starts.keys()) {
        const own = lines.filter((_, line) => line % starts.length === agent).flat();
        expect([...reachableByBruteForce(grid, starts, agent)]).toEqual(expect.arrayContaining(own));
      }
    }),
  );
});

test('two agents can change places at a fork, but not in a corridor or through a wall', () => {
  expect(isKnownSolvable(trialOn(['0.1', '#.#'], [2, 0]))).toBe(true);
  expect(isKnownSolvable(trialOn(['0..1'], [3, 0]))).toBe(false);
  expect(isKnownSolvable(trialOn(['0.#.'], [3]))).toBe(false);
});

test('a stall is not held against a planner in a lane that takes a stall to back out of', () => {
  const lane = (length, row) =>
    trialOn([row.padEnd(length + 5, '.'), `${'#'.repeat(length)}.####`], row === '0' ? [2] : [2, 0]);
  expect([lane(99, '01'), lane(100, '01'), lane(100, '0')].map(isFairStall)).toEqual([true, false, true]);
});

test('a stall is not held against a planner when a breakdown turns a ring into a corridor', () => {
  const ringWith = (breakdowns) => trialOn(['0.1', '.#.', '.2.'], [8, 6, 7], { breakdowns });
  expect(isFairStall(ringWith(undefined))).toBe(true);
  expect(isFairStall(ringWith(['2@1-20']))).toBe(true);
  for (const lasting of ['2@1-', '2@30-', '2@1-250']) expect(isFairStall(ringWith([lasting]))).toBe(false);
});

test('a planner must go round an agent that never moves, if that leaves room and stands on no goal', () => {
  const hallWith = (goal, breakdowns) => trialOn(['0.1', '...', '.2.'], [2, goal, 7], { breakdowns });
  expect(isFairStall(hallWith(0, ['2@1-']))).toBe(true);
  expect(isFairStall(hallWith(7, ['2@1-']))).toBe(false);
  expect(isFairStall(hallWith(0, ['2@2-']))).toBe(false);
  expect(isFairStall(hallWith(0, ['0@1-', '1@1-', '2@1-']))).toBe(false);
});
