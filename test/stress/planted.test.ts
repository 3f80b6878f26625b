import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, lmapf, scratchFolder } from '../support/command.js';
import { findOnPath, needs, ROOT } from '../support/environment.js';
import { BUGS, plant } from './planted.js';

test.for(Object.keys(BUGS))('%s is found at the defaults, and its case fails until it is mended', (name, context) => {
  const bug = BUGS[name];
  if (bug.example.endsWith('.py')) needs(context, findOnPath('python3'), 'python3');
  const cwd = scratchFolder();
  const { status, json } = lmapf(['stress', ...plant(cwd, bug), '-o', 'found', '--json'], { cwd });
  const finding = json.findings.find(({ kind }) => kind === bug.kind);
  expect([status, finding?.kind]).toEqual([1, bug.kind]);
  expect(finding.agents).toBeLessThanOrEqual(4);
  expect(finding.freeCells).toBeLessThanOrEqual(20);

  const script = `lmapf() { "${process.execPath}" "${CLI}" "$@"; }; ${finding.command}`;
  expect(spawnSync('sh', ['-c', script], { cwd }).status).toBe(1);
  expect(lmapf(['golden', 'check', finding.case], { cwd }).status).toBe(1);
  plant(cwd, bug, true);
  const mended = lmapf(['golden', 'check', finding.case], { cwd });
  expect(mended.status, mended.stdout).toBe(0);
});

test.for(['pibt.py', 'turns.py'])('as it is shipped, %s fails in no way but stalls', (example, context) => {
  needs(context, findOnPath('python3'), 'python3');
  const flags = ['--planner-cmd', `python3 ${example}`, '--ignore', 'stall', '--runs', 20, '-o', scratchFolder()];
  const { status, stdout } = lmapf(['stress', ...flags], { cwd: join(ROOT, 'examples') });
  expect([status, stdout]).toEqual([0, 'nothing found in 20 runs of seed 0\n']);
});
