import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EventJson } from '../../src/events/event-json.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { lmapf, scratchFolder, startLmapf } from '../support/command.js';
import { runToEnd } from '../support/instances.js';

test('stdout or the file holds every event and nothing else', async () => {
  const instance = builtInInstance();
  const json = new EventJson(instance.grid);
  const { frames, summary } = await runToEnd(instance, { steps: 20 });
  const lines = frames.flatMap(({ events }) => events.map((event) => `${JSON.stringify(json.of(event))}\n`)).join('');

  const piped = lmapf(['run', '--steps', 20, '--ndjson', '-', '--json']);
  expect(piped).toMatchObject({ status: 0, stdout: lines });
  expect(JSON.parse(piped.stderr).digest).toBe(summary.digest);

  const file = join(scratchFolder(), 'events.ndjson');
  writeFileSync(file, lines.repeat(2));
  expect(lmapf(['run', '--steps', 20, '--ndjson', file, '--json']).json.digest).toBe(summary.digest);
  expect(readFileSync(file, 'utf8')).toBe(lines);
});

test('a closed pipe ends the command quietly, with a whole log', async () => {
  const log = join(scratchFolder(), 'a.lmapf');
  const { child, exited } = startLmapf(['run', '--steps', 100_000_000, '--ndjson', '-', '--log', log]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await exited).toMatchObject({ status: 0, stderr: '' });
  expect(lmapf(['replay', log, '--json']).json.complete).toBe(true);
});

test('no file is lost to a mistake', () => {
  const cwd = scratchFolder();
  const files = { 'notes.txt': 'mine', 'old.ndjson': '{"type":"moves"}\n' };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  for (const [args, cause] of [
    [['notes.txt'], 'does not hold lmapf events'],
    [['old.ndjson', '--planner', 'nobody'], 'nobody'],
    [['new.ndjson', '--planner', 'nobody'], 'nobody'],
    [['new.ndjson', '--log', './new.ndjson'], 'cannot share a file'],
    [['no/folder.ndjson'], 'cannot write the events: no such file'],
  ]) {
    expect(lmapf(['run', '--ndjson', ...args], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  }
  for (const [name, content] of Object.entries(files)) expect(readFileSync(join(cwd, name), 'utf8')).toBe(content);
  expect(existsSync(join(cwd, 'new.ndjson'))).toBe(false);
});

test('a full disk is a clear error', (context) => {
  context.skip(!existsSync('/dev/full'), 'needs /dev/full');
  const stderr = 'lmapf: /dev/full: cannot write the events: no space left on device\n';
  expect(lmapf(['run', '--ndjson', '/dev/full'])).toMatchObject({ status: 2, stderr });
});
