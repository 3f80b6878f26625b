import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lmapf, scratchFolder } from '../support/command.js';
import { findOnPath, needs, ROOT } from '../support/environment.js';

test('the C++ example builds with one call, and plans as well as the built-in PIBT', (context) => {
  const compiler = findOnPath('c++');
  needs(context, compiler, 'a C++ compiler');
  const cwd = scratchFolder();
  execFileSync(compiler, ['-std=c++17', '-Wall', '-Werror', '-o', 'pibt', join(ROOT, 'examples/pibt.cpp')], { cwd });
  const run = (...flags) => lmapf(['run', '--steps', 80, '--json', ...flags], { cwd }).json;
  const summary = run('--planner-cmd', './pibt');
  expect(summary).toMatchObject({ valid: true, steps: 80, digest: run('--planner-cmd', './pibt').digest });
  expect(summary.tasksFinished).toBeGreaterThan(run('--planner', 'pibt').tasksFinished * 0.8);
});
