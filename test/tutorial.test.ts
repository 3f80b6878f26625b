import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, scratchFolder } from './support/command.js';
import { ROOT } from './support/environment.js';
import { scratchFile } from './support/logs.js';

test("the tutorial's commands, run as written, lead to the step and the agent", () => {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const commands = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  // Any failure ends the script, except where the page says that one is due.
  const script = commands.replace(/^(.*?) +# exits with 1$/gm, 'status=0; $1 || status=$$?; test $$status = 1');
  const launcher = scratchFile('lmapf', `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`);
  chmodSync(launcher, 0o755);
  const cwd = scratchFolder();
  const env = {
    ...process.env,
    PATH: [dirname(launcher), dirname(process.execPath), process.env.PATH].join(delimiter),
  };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd, env, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, '']);

  const [, step, agent, was, is] =
    /FAILED.*\n {2}first divergence: step (\d+), agent (\d+).*\n +golden: +(.*)\n +now: +(.*)/.exec(stdout);
  expect(was).not.toBe(is);
  expect(stdout).toMatch(new RegExp(`^agent +${agent}\nstep +${step}\n`, 'm'));
  expect(stdout).toContain(`step ${step}: ${is}`);
  expect(stdout).toMatch(/1 ok\n$/);

  const example = readFileSync(join(ROOT, 'examples/keep-lanes.ts'), 'utf8');
  expect(page).toContain(example.slice(example.indexOf('import')));
});
