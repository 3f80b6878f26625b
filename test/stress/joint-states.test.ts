import fc from 'fast-check';
import { expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { reachableCells } from '../../src/stress/joint-states.js';
import { anyNarrowFloor } from '../support/instances.js';
import { reachableByBruteForce } from '../support/joint-states.js';

test('single steps and turning cycles reach just what all joint moves do', () => {
  const scenes = anyNarrowFloor(11).chain((grid) => {
    const cells = [...freeCells(grid)];
    const empties = fc.nat(Math.min(4, cells.length - 1));
    const teams = empties.chain((empty) =>
      fc.shuffledSubarray(cells, { minLength: cells.length - empty, maxLength: cells.length - empty }),
    );
    return fc.tuple(fc.constant(grid), teams);
  });
  fc.assert(
    fc.property(scenes, ([grid, starts]) => {
      expect(reachableCells(grid, starts, 0)).toEqual(reachableByBruteForce(grid, starts, 0));
    }),
    { numRuns: 300 },
  );
});
