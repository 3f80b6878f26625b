import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lmapf, scratchFolder } from '../support/command.js';
import { DATA, needsData, ROOT } from '../support/environment.js';

test('run, replay and audit agree, and a seed fixes every byte', () => {
  const cwd = scratchFolder();
  const run = (log, ...flags) => lmapf(['run', '--steps', 120, '--json', '--log', log, ...flags], { cwd }).json;
  const result = run('a');
  const { tasksFinished, digest } = result;
  expect(result).toMatchObject({ planner: 'ptfo', agents: 120, steps: 120, seed: 0, valid: true });
  expect(result.throughput).toBe(tasksFinished / 120);
  expect(Object.keys(result.responseMs)).toEqual(['first', 'mean', 'p99', 'max']);
  run('b', '--threads', 1);
  expect(readFileSync(join(cwd, 'a')).equals(readFileSync(join(cwd, 'b')))).toBe(true);
  expect(run('c', '--record', 'moves').digest).toBe(digest);
  expect(run('d', '--seed', 1).digest).not.toBe(digest);
  for (const log of ['a', 'c']) {
    expect(lmapf(['replay', log, '--json'], { cwd }).json).toMatchObject({
      steps: 120,
      tasksFinished,
      digest,
      complete: true,
    });
    expect(lmapf(['audit', log, '--json'], { cwd }).json).toMatchObject({ valid: true, tasksFinished, violations: [] });
  }
});

test('replay works with the planners deleted', () => {
  const cwd = scratchFolder();
  const { digest } = lmapf(['run', '--steps', 30, '--json', '--log', 'a'], { cwd }).json;
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  for (const name of readdirSync(join(cwd, 'dist'))) {
    if (name !== 'cli') rmSync(join(cwd, 'dist', name), { recursive: true });
  }
  // The bundler names each module's loader by its path. The list of names is all that the command's help needs.
  const command = join(cwd, 'dist/cli/main.js');
  const loaders = /"src\/planners\/(?!names)[^"]+"\(\) \{/g;
  writeFileSync(command, readFileSync(command, 'utf8').replace(loaders, '$&throw new Error("deleted");'));
  const stripped = (...args) => spawnSync(process.execPath, ['dist/cli/main.js', ...args], { cwd, encoding: 'utf8' });
  expect(stripped('run').stderr).toContain('deleted');
  expect(JSON.parse(stripped('replay', 'a', '--json').stdout).digest).toBe(digest);
});

test.each(['ptfo-s-re-init', 'tfo-re', 'ptfo-lns'])('a time-limited run of %s reruns exactly', (planner) => {
  const cwd = scratchFolder();
  const flags = ['--planner', planner, '--agents', 300, '--steps', 60, '--time-limit', 3, '--log', 'a', '--json'];
  const { digest } = lmapf(['run', ...flags], { cwd }).json;
  const rerun = lmapf(['replay', 'a', '--rerun', '--json'], { cwd });
  expect(rerun.json).toMatchObject({ digest, rerun: { identical: true } });
  expect(rerun.status).toBe(0);
});

test.each([
  [['run', '--planner', 'nope'], /unknown planner "nope"; choose pibt/],
  [['run', '--steps', '-1'], /--steps.*whole number/],
  [['run', '--time-limit', '0'], /timeLimitMs must be/],
  [['run', '--agents', '100000'], /cannot place 100000 agents/],
  [['run', 'absent.json'], /absent\.json.*no such file/],
  [['run', '--log', 'no/folder/a'], /no\/folder\/a: cannot write the log/],
  [['frobnicate'], /unknown command/],
])('%j is refused with exit 2', (args, message) => {
  const { status, stdout, stderr } = lmapf(args, { cwd: scratchFolder() });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

// The peer's figures for pibt and tfo, and a first sketch's for ptfo. See docs/performance.md.
test.for([
  ['sortation_small_0_600', 3785, 6335, 6997],
  ['room-64-64-8_0_1000', 1332, 1612, 1775],
  ['room-64-64-8_0_2000', 1356, 1535, 1653],
])("the planners reach the reference figures on the paper's %s", ([name, pibt, tfo, ptfo], context) => {
  needsData(context);
  const instance = join(DATA, 'benchmarks/paper', `${name}.json`);
  const finished = (planner) => lmapf(['run', instance, '--planner', planner, '--json']).json.tasksFinished;
  expect(Math.abs(finished('pibt') / pibt - 1)).toBeLessThanOrEqual(0.08);
  expect(finished('tfo')).toBeGreaterThanOrEqual(tfo * 0.95);
  expect(finished('ptfo')).toBeGreaterThanOrEqual(ptfo * 0.96);
});
