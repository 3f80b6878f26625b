import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { loadInstance } from '../../src/formats/load-instance.js';
import { importSolution } from '../../src/formats/solutions/import-solution.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { DATA, needsData } from '../support/environment.js';
import { refusalOf } from '../support/files.js';
import { runToEnd } from '../support/instances.js';
import { auditReplay } from '../support/solutions.js';

const casesOf = (kind) => Object.entries(JSON.parse(readFileSync(join(DATA, 'cases', kind, 'expected.json'), 'utf8')));

test('every instance case holds', async (context) => {
  needsData(context);
  const load = (name, warn = () => {}) => loadInstance(join(DATA, 'cases/instances', name, 'instance.json'), { warn });
  for (const [name, { expect: outcome, names = [], warns = [] }] of casesOf('instances')) {
    const messages = [];
    if (outcome === 'refuse') messages.push(refusalOf(() => load(name)));
    else {
      const instance = load(name, (message) => messages.push(message));
      if (outcome === 'same') expect(instance, name).toEqual(load('clean'));
      else expect((await runToEnd(instance, { steps: 50 })).summary.valid, name).toBe(true);
    }
    for (const text of [...names, ...warns]) expect(messages.join('\n'), name).toContain(text);
  }
});

test('every solution case holds', (context) => {
  needsData(context);
  const map = join(DATA, 'cases/instances/clean/floor.map');
  for (const [name, { valid, ...first }] of casesOf('solutions')) {
    const report = auditReplay(importSolution(join(DATA, 'cases/solutions', `${name}.txt`), { map, warn() {} }));
    expect(report.valid, name).toBe(valid);
    expect(report.violations[0] ?? {}, name).toMatchObject(first);
  }
});

test('every case of other tools holds', (context) => {
  needsData(context);
  const run = (args) => lmapf([...args, '--json'], { cwd: join(DATA, 'cases/field') });
  for (const [name, { args, exit, json, firstViolation, stderr = [], sameDigestAs }] of casesOf('field')) {
    const result = run(args);
    expect(result.status, `${name}: ${result.stderr}`).toBe(exit);
    if (json) expect(result.json, name).toMatchObject(json);
    if (firstViolation) expect(result.json.violations[0], name).toMatchObject(firstViolation);
    if (sameDigestAs) expect(result.json.digest, name).toBe(run(sameDigestAs).json.digest);
    for (const text of stderr) expect(result.stderr, name).toContain(text);
  }
});

const SOLUTIONS = [
  ['2023', 'MR23-I-02', 'city.domain/MR23-I-02', 49186],
  ['2023', 'MR23-I-03', 'random.domain/MR23-I-03', 3042],
  ['2023', 'MR23-I-04', 'random.domain/MR23-I-04', 1741],
  ['2024', 'MR24-RANDOM-01', 'random.domain/RANDOM-01', null],
  ['2024', 'MR24-RANDOM-02', 'random.domain/RANDOM-02', 1260],
].map(([year, name, instance, tasksFinished]) => ({
  name,
  tasksFinished,
  zip: join(DATA, 'benchmarks/lorr', year, 'solutions', `${name}.json.zip`),
  instance: join(DATA, 'benchmarks/lorr', year, `${instance}.json`),
}));

test.for(SOLUTIONS)('$name is valid, in a small heap', ({ zip, instance, tasksFinished }, context) => {
  needsData(context);
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=400' };
  const { status, json } = lmapf(['audit', zip, '--instance', instance, '--json'], { env });
  expect([status, json]).toMatchObject([0, { valid: true, tasksFinished }]);
});

test.for(SOLUTIONS.slice(1))('$name fails where it is changed', ({ zip, instance, tasksFinished }, context) => {
  needsData(context);
  const solution = JSON.parse(Buffer.from(Object.values(unzipSync(readFileSync(zip)))[0]).toString());
  const path = join(scratchFolder(), 'changed.json');
  const audit = (changes) => {
    writeFileSync(path, JSON.stringify({ ...solution, ...changes }));
    return auditReplay(importSolution(path, { instance, warn() {} }));
  };

  const letters = solution.actualPaths[7].split(',');
  const step = letters.indexOf('R', 400) + 1;
  const [first] = audit({ actualPaths: solution.actualPaths.with(7, letters.with(step - 1, 'F').join()) }).violations;
  expect(first.agents).toContain(7);
  expect(first.step).toBeGreaterThanOrEqual(step);
  expect(first.step).toBeLessThan(step + 15);

  const { violations } = audit({ numTaskFinished: solution.numTaskFinished + 1 });
  expect(violations).toMatchObject(tasksFinished === null ? [] : [{ kind: 'task', step: letters.length }]);
});
