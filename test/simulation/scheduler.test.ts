import fc from 'fast-check';
import { expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { initialState } from '../../src/events/state.js';
import { distancesTo } from '../../src/planners/toolkit.js';
import { NearestTaskScheduler } from '../../src/simulation/scheduler.js';
import { anyGrid, instanceOf } from '../support/instances.js';

function assignByBruteForce(grid, starts, pool) {
  const left = new Set(pool);
  return starts.flatMap((start, agent) => {
    const distances = distancesTo(grid, start);
    const [task] = [...left]
      .filter(({ errands }) => errands.every((cell) => Number.isFinite(distances[cell])))
      .sort((a, b) => distances[a.errands[0]] - distances[b.errands[0]] || a.id - b.id);
    return left.delete(task) ? [[agent, task.id]] : [];
  });
}

test('agents take the nearest task in reach, and the oldest on a tie, from a small pool or a large one', () => {
  const anyPool = anyGrid(16).chain((grid) => {
    const cells = [...freeCells(grid)];
    const errands = fc.array(fc.constantFrom(...cells), { minLength: 1, maxLength: 2 });
    return fc.tuple(
      fc.constant(grid),
      fc.shuffledSubarray(cells, { minLength: 1 }),
      fc.array(errands, { maxLength: 150, size: 'max' }),
    );
  });
  fc.assert(
    fc.property(anyPool, ([grid, starts, tasks]) => {
      const pool = tasks.map((errands, id) => ({ id, errands }));
      const events = new NearestTaskScheduler(grid).assign({ ...initialState(instanceOf(grid, starts, [])), pool });
      expect(events.map(({ agent, task }) => [agent, task])).toEqual(assignByBruteForce(grid, starts, pool));
    }),
  );
});
