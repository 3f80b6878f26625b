import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { setDeadline } from '../../src/runs/hosts/deadline.js';
import { scratchFolder } from '../support/command.js';

test('an answer that came while this thread was busy is not late', async () => {
  const answered = join(scratchFolder(), 'answered');
  const program = `fs.writeSync(1, 'answer'); fs.writeFileSync(process.argv[1], '');`;
  await setImmediate();
  const child = spawn(process.execPath, ['-e', program, answered]);
  let isLate = false;
  const cancel = setDeadline(1, () => {
    isLate = true;
  });
  child.stdout.on('data', cancel);
  while (!existsSync(answered));
  await once(child, 'close');
  expect(isLate).toBe(false);
});

test('silence is late', async () => {
  await expect(new Promise((resolve) => setDeadline(1, () => resolve('late')))).resolves.toBe('late');
});
