import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Flood, regionsOf } from '../../src/domain/flood.js';
import { freeCells } from '../../src/domain/grid.js';
import { anyGrid } from '../support/instances.js';

test('regions are what floods reach, numbered in the order of their first cells', () => {
  fc.assert(
    fc.property(anyGrid(), (grid) => {
      const expected = new Int32Array(grid.blocked.length).fill(-1);
      const flood = new Flood(grid);
      let regions = 0;
      for (const first of freeCells(grid)) {
        if (expected[first] >= 0) continue;
        flood.from(first, (cell) => {
          expected[cell] = regions;
          return false;
        });
        regions++;
      }
      expect(regionsOf(grid)).toEqual(expected);
    }),
  );
});
