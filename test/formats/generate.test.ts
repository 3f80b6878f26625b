import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { regionsOf } from '../../src/domain/flood.js';
import { generateMap, populate } from '../../src/formats/generate-instance.js';
import { MAP_KINDS } from '../../src/formats/generate-map.js';
import { loadInstance } from '../../src/formats/load-instance.js';
import { lmapf } from '../support/command.js';
import { MAP, writeFiles } from '../support/files.js';

test.each(MAP_KINDS)('%s maps of any size have distinct starts that reach every goal', (kind) => {
  const side = fc.integer({ min: 5, max: 40 });
  fc.assert(
    fc.property(side, side, fc.nat(), (width, height, seed) => {
      const { grid, starts, tasks } = populate(kind, generateMap(kind, width, height, seed), { seed });
      const regions = regionsOf(grid);
      expect([grid.width, grid.height, new Set(starts).size]).toEqual([width, height, starts.length]);
      expect(new Set([...starts, ...tasks.errands].map((cell) => regions[cell])).size).toBe(1);
      expect(grid.blocked[starts[0]]).toBe(0);
    }),
  );
});

test.each(MAP_KINDS)('the files written for %s load as the instance of that seed', (kind) => {
  const size = ['--width', 21, '--height', 13, '--agents', 9, '--tasks', 40, '--seed', 5];
  const { json } = lmapf(['generate', kind, '-o', writeFiles()('out'), ...size, '--json']);
  const expected = (seed) => populate(kind, generateMap(kind, 21, 13, seed), { agents: 9, tasks: 40, seed });
  expect(loadInstance(json.instance)).toEqual(expected(5));
  expect(expected(6)).not.toEqual(expected(5));
});

test("goals on a user's map are its stations and service points", () => {
  const path = writeFiles();
  lmapf(['generate', path('hall.map'), '-o', path('out')]);
  expect(new Set(loadInstance(path('out/instance.json')).tasks.errands)).toEqual(new Set([0, 5, 10]));
  expect(readFileSync(path('out/hall.map'), 'utf8')).toBe(MAP);
});

test('files that differ are replaced only with --force', () => {
  const path = writeFiles();
  const generate = (...more) => lmapf(['generate', path('hall.map'), '-o', path('.'), ...more]);
  expect(generate()).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(readFileSync(path('hall.agents'), 'utf8')).toBe('3\n0\n12\n23\n');
  expect([generate('--force').status, generate().status]).toEqual([0, 0]);
});

test.each([
  [['castle'], /neither a map file nor one of/],
  [['room', '--width', 100000, '--height', 100000], /16777216 cells/],
  [['room', '--agents', 100000], /cannot place 100000 agents/],
])('generate %j is refused', (args, message) => {
  const result = lmapf(['generate', ...args, '-o', writeFiles()('out')]);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
