import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { LogReader } from '../../src/replay/log-reader.js';
import { withLog } from '../../src/replay/open-log.js';
import { replayLog } from '../../src/replay/replay.js';
import { branchPoint } from '../../src/runs/branch.js';
import { RunDriver } from '../../src/runs/run.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { FROZEN } from '../support/frozen-logs.js';
import { anyInstance, gridOf, instanceOf, plainState } from '../support/instances.js';
import { editedLog, loggedRun, recordsOf, scratchFile, scriptedPlanner } from '../support/logs.js';

describe('seeking', () => {
  test('gives the live state and digest, and reads only a small part of the log', async () => {
    const { bytes, frames } = await loggedRun(builtInInstance(40), { steps: 2000 });
    let bytesRead = 0;
    const read = (offset, length) => {
      bytesRead += length;
      return bytes.subarray(offset, offset + length);
    };
    const log = await LogReader.open(
      { name: 'log', size: bytes.length, read },
      { crc32, inflate: (packed) => inflateSync(packed) },
    );
    for (const step of [1, 99, 100, 101, 1234, 1999, 2000]) {
      bytesRead = 0;
      const { state, digest } = await replayLog(log, step);
      expect([plainState(state), digest]).toEqual([plainState(frames[step - 1].state), frames[step - 1].digest]);
      expect(bytesRead).toBeLessThan(bytes.length / 10);
    }
  });

  test('works across snapshots that were left out for outweighing the steps between', async () => {
    // One agent crosses an empty map for 398 steps, with all of the map as its OCPG.
    const field = gridOf(...new Array(200).fill('.'.repeat(200)));
    const { bytes, frames } = await loggedRun(instanceOf(field, [0], [39_999, 0]), { steps: 410 });
    const snapshots = recordsOf(bytes).filter(({ kind }) => kind === 'snap');
    expect(snapshots.map(({ lastStep }) => lastStep)).toEqual([0, 100, 400]);
    const { digest } = await withLog(bytes, (log) => replayLog(log, 350));
    expect(digest).toBe(frames[349].digest);
  });

  test('replay --to stops there, and refuses a step that the log lacks', async () => {
    const { path, frames } = await loggedRun(builtInInstance(40), { steps: 120 });
    const { digest, state } = frames[104];
    expect(lmapf(['replay', path, '--to', 105, '--json']).json).toMatchObject({
      steps: 105,
      digest,
      tasksFinished: state.tasksFinished,
    });
    expect(lmapf(['replay', path, '--to', 121])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('0 to 120'),
    });
  });
});

describe('a branch', () => {
  test('from any state, under any task rule, audits', async () => {
    const planners = fc.constantFrom('pibt', 'tfo', 'ptfo-s-re');
    const property = fc.asyncProperty(anyInstance(), fc.nat(20), planners, async (parentInstance, at, planner) => {
      const parent = await loggedRun(parentInstance, { steps: 20 });
      const { instance, initial } = await withLog(parent.path, (log) => branchPoint(log, at));
      const log = join(scratchFolder(), 'branch.lmapf');
      const { tasksFinished } = await new RunDriver(
        instance,
        { planner, steps: 10, log, threads: 1 },
        { initial },
      ).start();
      expect(await withLog(log, auditLog)).toMatchObject({ valid: true, steps: at + 10, tasksFinished });
    });
    await fc.assert(property, { numRuns: 30 });
  });

  test('is refused from a state that breaks the rules', async () => {
    const overcounted = editedLog(readFileSync(join(FROZEN, 'pool.lmapf')), 1, (snapshot) => {
      snapshot.tasksFinished = 2e9;
    });
    await expect(withLog(overcounted, (log) => branchPoint(log, 0))).rejects.toThrow(
      'more tasks finished than released',
    );
    const collided = editedLog(readFileSync(join(FROZEN, 'full.lmapf')), 1, (snapshot) => {
      snapshot.y = new Uint8Array(5);
    });
    await expect(withLog(collided, (log) => branchPoint(log, 0))).rejects.toThrow(/invalid state.*vertex/);
  });

  test("runs to its parent's last step, is compared from the fork, and stands alone", async () => {
    const { path } = await loggedRun(builtInInstance(), { steps: 130 });
    const log = join(scratchFolder(), 'branch.lmapf');
    const { json } = lmapf(['run', '--from', path, '--at', 70, '--planner', 'pibt', '--log', log, '--json']);
    expect(json.steps).toBe(130);
    const diff = lmapf(['diff', path, log, '--moves', '--json']).json;
    expect(diff).toMatchObject({ fromStep: 70, firstDivergence: { type: 'moves' } });
    expect(diff.firstDivergence.step).toBeGreaterThan(70);
    rmSync(path);
    expect(lmapf(['replay', log, '--rerun', '--json']).json).toMatchObject({
      digest: json.digest,
      rerun: { identical: true },
    });
    expect(lmapf(['inspect', log, '--json']).json).toMatchObject({ fromStep: 70, bound: { exact: true } });
    expect(lmapf(['run', '--from', log, '--at', 69]).status).toBe(2);
  });
});

describe('an invalid proposal', () => {
  const row = instanceOf(gridOf('......', '.....@'), [0, 1, 2, 4, 10], [5]);
  const proposal = [1, 0, 8, 2, 11];

  test('is logged whole with every conflict, and ends the run', async () => {
    const { summary, path } = await loggedRun(row, { planner: scriptedPlanner([0, 1, 2, 4, 10], proposal), steps: 5 });
    expect(summary).toMatchObject({ status: 'conflict', valid: false, steps: 2 });
    expect(summary.violations.map(({ kind, agents }) => [kind, ...agents])).toEqual([
      ['swap', 0, 1],
      ['jump', 3],
      ['obstacle', 4],
    ]);
    const { events, state } = await withLog(path, async (log) => (await log.frames(1).next()).value);
    expect(events).toMatchObject([{ type: 'moves-rejected', conflicts: summary.violations }]);
    expect([[...events[0].actions], [...events[0].jumps], [...state.x]]).toEqual([
      [1, 3, 2, 8, 1],
      [3, 2, 0],
      [0, 1, 2, 4, 4],
    ]);
    expect((await withLog(path, auditLog)).violations).toEqual(summary.violations);
  });

  test('exits with 1 by default; with --on-conflict wait everyone waits and the planner is told why', () => {
    const folder = scratchFolder();
    const planner = scratchFile(
      'bold.mjs',
      `export default () => ({ plan({ step, positions, rejected }) {
        console.log(step, rejected.map(({ kind }) => kind).join());
        return { next: step === 2 ? [-1, positions[1]] : positions };
      } });`,
    );
    const log = join(folder, 'run.lmapf');
    const args = ['run', '--agents', 2, '--steps', 4, '--planner', planner, '--log', log, '--json'];
    expect(lmapf(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('step 2: off-map: agent 0') });
    const run = lmapf([...args, '--on-conflict', 'wait']);
    expect([run.status, run.stderr, run.json.rejectedSteps]).toEqual([0, '1 \n2 \n3 off-map\n4 \n', 1]);
    return expect(withLog(readFileSync(log), auditLog)).resolves.toMatchObject({ valid: true, rejectedSteps: 1 });
  });
});
