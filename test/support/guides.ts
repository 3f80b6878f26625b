import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { CLI, scratchFolder } from './command.js';
import { ROOT } from './environment.js';
import { scratchFile } from './logs.js';

/** Runs the shell blocks of a page of the docs as one script, in an empty folder. */
export function followGuide(name) {
  const page = readFileSync(join(ROOT, 'docs', name), 'utf8');
  const commands = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  // Any failure ends the script, except where the page says that one is due.
  const script = commands.replace(/^(.*?) +# exits with 1$/gm, 'status=0; $1 || status=$$?; test $$status = 1');
  const launcher = scratchFile('lmapf', `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`);
  chmodSync(launcher, 0o755);
  const env = {
    ...process.env,
    PATH: [dirname(launcher), dirname(process.execPath), process.env.PATH].join(delimiter),
  };
  return { page, ...spawnSync('sh', ['-ec', script], { cwd: scratchFolder(), env, encoding: 'utf8' }) };
}
