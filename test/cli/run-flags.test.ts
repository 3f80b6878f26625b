import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lmapf, scratchFolder } from '../support/command.js';

const run = (...args) => lmapf(['run', '--steps', 1, ...args]);

test('a flag that does nothing gets a warning', () => {
  const { status, stderr } = run('--refine', 5, '--effort', 3, '--planner-timeout', 9, '--record', 'moves');
  expect(status).toBe(0);
  expect(stderr.match(/(?<=warning: [^-]*)--[\w-]+/g)).toEqual([
    '--record',
    '--refine',
    '--effort',
    '--planner-timeout',
  ]);
});

test('a flag that the planner uses gets none', () => {
  expect(run('--planner', 'PTFO_S_Re_Init', '--refine', 5)).toMatchObject({ status: 0, stderr: '' });
  expect(run('--planner', 'ptfo-lns', '--refine', 5, '--effort', 1)).toMatchObject({ status: 0, stderr: '' });
});

test('an empty path is not the built-in instance', () => {
  expect(run('')).toMatchObject({ status: 2, stderr: expect.stringContaining('path is empty') });
});

test("a branch's log path that leads through a file is bad input", () => {
  const log = join(scratchFolder(), 'run.lmapf');
  run('--log', log);
  const refusal = expect.stringContaining('cannot write the log');
  expect(run('--from', log, '--log', join(log, 'branch.lmapf'))).toMatchObject({ status: 2, stderr: refusal });
});
