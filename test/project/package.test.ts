import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import * as library from '../../dist/index.js';
import * as plannerKit from '../../dist/planner.js';
import { scratchFolder } from '../support/command.js';
import { ROOT } from '../support/environment.js';

test('the released exports are all still there', () => {
  expect(Object.keys(library)).toEqual(
    expect.arrayContaining([
      'Action',
      'DamagedLogError',
      'InputError',
      'auditLog',
      'checkGolden',
      'createRun',
      'loadInstance',
      'openLog',
    ]),
  );
  expect(Object.keys(plannerKit)).toEqual(
    expect.arrayContaining(['createGuidance', 'createPibt', 'createPlanner', 'distancesTo', 'neighboursOf']),
  );
});

test('only the entry for stress loads fast-check', () => {
  const loadsFastCheck = (entry) => {
    const options = { bundle: true, packages: 'external', platform: 'node', format: 'esm', write: false };
    return buildSync({ ...options, entryPoints: [join(ROOT, 'dist', entry)] }).outputFiles[0].text.includes(
      '"fast-check"',
    );
  };
  expect(['index.js', 'planner.js', 'stress.js'].map(loadsFastCheck)).toEqual([false, false, true]);
});

test("the library page's example compiles against the package's types, and runs", () => {
  const cwd = scratchFolder();
  const run = (...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });
  const installed = join(cwd, 'node_modules/lmapf');
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  run(tsc, '-p', ROOT, '--outDir', join(installed, 'dist/types'));
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of [...Object.keys(dependencies), '@types/node']) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  }

  const [, example] = /```ts\n([^`]*)```/.exec(readFileSync(join(ROOT, 'docs/library.md'), 'utf8'));
  writeFileSync(join(cwd, 'example.mts'), example);
  run(join(installed, 'dist/cli/main.js'), 'generate', 'warehouse', '-o', 'floor');
  run(tsc, 'example.mts', '--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node');
  expect(run('example.mjs')).toMatch(/agent \d+ finished task \d+.*valid: true/s);
});

test.for(['cjs', 'esm'])('a program that bundles the library as %s is told to leave it out', (format) => {
  const folder = scratchFolder();
  const outfile = join(folder, format === 'cjs' ? 'app.cjs' : 'app.mjs');
  const instance = JSON.stringify(join(ROOT, 'fixtures/golden/warehouse/instance.json'));
  const contents = `import { createRun, loadInstance } from './dist/index.js'; createRun(loadInstance(${instance})).start();`;
  buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    format,
    outfile,
    logLevel: 'silent',
  });
  const { stderr } = spawnSync(process.execPath, [outfile], { encoding: 'utf8' });
  expect(stderr).toMatch(/^Error: lmapf cannot be bundled.*--external:lmapf/m);
});

test("the README's install from git has the flag that npm 12 demands", () => {
  expect(readFileSync(join(ROOT, 'README.md'), 'utf8')).toContain('npm install --allow-git=root git+');
});
