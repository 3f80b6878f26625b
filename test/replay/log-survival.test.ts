import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { withLog } from '../../src/replay/open-log.js';
import { CLI, lmapf, scratchFolder, startLmapf } from '../support/command.js';
import { needs } from '../support/environment.js';
import { runToEnd } from '../support/instances.js';
import { loggedRun, scratchFile } from '../support/logs.js';

function reachesStep(path, step) {
  const check = async () => expect(await withLog(path, async (log) => log.lastStep)).toBeGreaterThanOrEqual(step);
  return vi.waitFor(check, { timeout: 60_000 });
}

async function trueDigest(steps) {
  return (await runToEnd(builtInInstance(), { planner: 'pibt', steps })).summary.digest;
}

/** Runs the command with files limited to `blocks` of 512 bytes, which fails writes as a full disk does. */
function withSmallDisk(blocks, args) {
  const script = `trap '' XFSZ; ulimit -f ${blocks}; exec "$@"`;
  return spawnSync('sh', ['-c', script, 'sh', process.execPath, CLI, ...args], { encoding: 'utf8' });
}

test.each(['SIGINT', 'SIGTERM'])('%s closes the log cleanly', async (signal) => {
  const log = join(scratchFolder(), 'run.lmapf');
  const { child, exited } = startLmapf(['run', '--planner', 'pibt', '--steps', 1e8, '--log', log, '--json']);
  await reachesStep(log, 1);
  child.kill(signal);
  const { status, stdout } = await exited;
  const { steps, digest } = JSON.parse(stdout);
  expect(status).toBe(130);
  expect(lmapf(['replay', log, '--json']).json).toMatchObject({ complete: true, status: 'interrupted', steps, digest });
});

test('after kill -9 every whole chunk reads, and a run can go on from there', async () => {
  const log = join(scratchFolder(), 'run.lmapf');
  const { child, exited } = startLmapf(['run', '--planner', 'pibt', '--steps', 1e8, '--log', log]);
  await reachesStep(log, 300);
  child.kill('SIGKILL');
  await exited;
  const { status, stderr, json } = lmapf(['replay', log, '--json']);
  expect([status, json.complete]).toEqual([1, false]);
  expect(json.steps).toBeGreaterThanOrEqual(300);
  expect(stderr).toContain(`the last good step is ${json.steps}`);
  expect(json.digest).toBe(await trueDigest(json.steps));
  expect(lmapf(['run', '--from', log, '--steps', 2, '--json']).json.steps).toBe(json.steps + 2);
});

test('a slow run has its steps on disk long before a chunk is full', async () => {
  const log = join(scratchFolder(), 'run.lmapf');
  const planner = scratchFile(
    'slow.mjs',
    'export default () => ({ plan: (view) => view.step < 8 ? { next: view.positions } : new Promise((go) => setTimeout(go, 1e5)) });',
  );
  const { child, exited } = startLmapf(['run', '--planner', planner, '--planner-timeout', 1e5, '--log', log]);
  await reachesStep(log, 7);
  child.kill('SIGKILL');
  await exited;
  expect(lmapf(['replay', log, '--json']).json).toMatchObject({ steps: 7, complete: false });
});

test('a disk that fills stops the run with the cause, and the whole chunks read', async () => {
  const log = join(scratchFolder(), 'run.lmapf');
  const run = withSmallDisk(100, ['run', '--planner', 'pibt', '--steps', '100000', '--log', log]);
  expect([run.status, run.stderr]).toEqual([
    2,
    expect.stringMatching(/^lmapf: .*cannot write the log: file too large\n$/),
  ]);
  const { status, json } = lmapf(['replay', log, '--json']);
  expect(status).toBe(1);
  expect(json.steps).toBeGreaterThanOrEqual(100);
  expect(json.digest).toBe(await trueDigest(json.steps));
});

test('a device with no space is a clear error', (context) => {
  needs(context, existsSync('/dev/full'), '/dev/full');
  const run = lmapf(['run', '--steps', 5, '--log', '/dev/full']);
  expect([run.status, run.stderr]).toEqual([2, expect.stringContaining('no space left')]);
});

test.each([
  ['a missing instance', (log) => lmapf(['run', 'missing.json', '--log', log])],
  ['an unknown planner', (log) => lmapf(['run', '--planner', 'nobody', '--log', log])],
  ['too little memory', (log) => lmapf(['run', '--memory', 1, '--log', log])],
  ['a branch onto its own parent', (log) => lmapf(['run', '--from', log, '--log', log])],
  ['a full disk', (log) => withSmallDisk(1, ['run', '--log', log])],
])('a start that fails on %s leaves the old log alone', async (_, start) => {
  const { path, bytes } = await loggedRun(builtInInstance(5), { steps: 3 });
  expect(start(path).status).toBe(2);
  expect(new Uint8Array(readFileSync(path))).toEqual(bytes);
  expect(readdirSync(dirname(path))).toHaveLength(1);
});

test('--log never replaces a file that is no log', () => {
  const path = scratchFile('notes.txt', 'my notes');
  expect(lmapf(['run', '--log', path]).status).toBe(2);
  expect(readFileSync(path, 'utf8')).toBe('my notes');
});
