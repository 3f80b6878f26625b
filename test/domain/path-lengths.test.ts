import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DistanceIndex } from '../../src/domain/distance-index.js';
import { freeCells } from '../../src/domain/grid.js';
import { PathLengths } from '../../src/domain/path-lengths.js';
import { distancesTo } from '../../src/planners/toolkit.js';
import { anyGrid } from '../support/instances.js';

test.each([false, true])("path lengths equal a flood's (indexed: %s)", (mayIndex) => {
  const property = fc.property(anyGrid(13), (grid) => {
    const lengths = new PathLengths(grid, mayIndex);
    const cells = [...freeCells(grid)];
    for (const goal of cells) {
      const distances = distancesTo(grid, goal);
      const expected = cells.map((cell) => distances[cell]);
      expect(cells.map((cell) => lengths.between(cell, goal))).toEqual(expected);
      expect(cells.map((cell) => lengths.recall(cell, goal))).toEqual(expected);
      expect(lengths.through(goal, [goal])).toBe(1);
    }
  });
  fc.assert(property, { numRuns: 60 });
});

test('a floor whose paths are too long for an index is searched instead', () => {
  const lane = { width: 70_000, height: 1, blocked: new Uint8Array(70_000) };
  expect(new DistanceIndex(lane).build()).toBe(false);
  const lengths = new PathLengths(lane, true);
  for (let start = 0; start < 8; start++) expect(lengths.between(start, 69_999)).toBe(69_999 - start);
});
