import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadInstance } from '../../src/formats/load-instance.js';
import { configWith, scenarioOf, writeFiles } from '../support/files.js';

test('a folder stands for the one instance in it', () => {
  const path = writeFiles({ 'spec.json': '{ "instances": ["."] }', 'one.scen': scenarioOf([0, 0, 5, 3]) });
  const load = () => loadInstance(path('.'), { warn: () => {} });
  expect(load()).toEqual(loadInstance(path('hall.json')));
  rmSync(path('hall.json'));
  expect(load().name).toBe('one');
  rmSync(path('one.scen'));
  expect(load().name).toBe('hall');
  rmSync(path('hall.map'));
  expect(load).toThrow('holds no instance');
});

test('a folder of several instances lists them', () => {
  const path = writeFiles({ 'other.json': configWith({}) });
  expect(() => loadInstance(path('.'))).toThrow('holds 2 instances; name one of hall.json, other.json');
});
