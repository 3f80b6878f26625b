import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findBridges } from '../../src/domain/bridges.js';
import { freeCells, freeNeighbour } from '../../src/domain/grid.js';
import { anyGrid } from '../support/instances.js';

test('a bridge is an edge whose removal parts its ends, with the cells beyond it', () => {
  fc.assert(
    fc.property(anyGrid(), (grid) => {
      const expected = new Map();
      for (const from of freeCells(grid)) {
        for (const direction of [0, 1, 2, 3]) {
          const to = freeNeighbour(grid, from, direction);
          if (to < 0) continue;
          const beyond = new Set([to]);
          for (const cell of beyond) {
            for (const next of [0, 1, 2, 3].map((side) => freeNeighbour(grid, cell, side))) {
              if (next >= 0 && !(cell === to && next === from)) beyond.add(next);
            }
          }
          if (!beyond.has(from)) expected.set(from * 4 + direction, beyond.size);
        }
      }
      const bridges = [...findBridges(grid)];
      expect(new Map(bridges.map(({ cell, direction, beyond }) => [cell * 4 + direction, beyond]))).toEqual(expected);
      for (const { cell, direction, behind } of bridges) {
        expect(behind).toBe(expected.get(freeNeighbour(grid, cell, direction) * 4 + (direction ^ 2)));
      }
    }),
  );
});
