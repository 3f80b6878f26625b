import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/command.js';

// Only the request can be checked away from Windows, with a script in place of its taskkill.
test("on Windows, stopping a command asks for the end of the shell's whole tree", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'taskkill'), `#!/bin/sh\necho "$@" >> '${folder}/asked'\n`);
  chmodSync(join(folder, 'taskkill'), 0o755);
  vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
  onTestFinished(() => void vi.unstubAllEnvs());
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
  const { PlannerProcess } = await import('../../src/runs/hosts/planner-process.js');
  platform.mockRestore();

  await PlannerProcess.ofCommand('true', folder).stop(60_000);
  expect(existsSync(join(folder, 'asked'))).toBe(false);

  const child = PlannerProcess.ofCommand('echo $$; exec sleep 60', folder);
  const pid = await child.readLine(100);
  await child.stop(0);
  expect(readFileSync(join(folder, 'asked'), 'utf8')).toBe(`/pid ${pid} /t /f\n`);
});
