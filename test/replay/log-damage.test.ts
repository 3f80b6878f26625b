import { describe, expect, test } from 'vitest';
import { DamagedLogError, InputError } from '../../src/domain/errors.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { MAGIC } from '../../src/replay/codec/framing.js';
import { diffLogs } from '../../src/replay/diff.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { replayLog } from '../../src/replay/replay.js';
import { lmapf } from '../support/command.js';
import { gridOf, instanceOf } from '../support/instances.js';
import { editedLog, loggedRun, logOf, orRefusal, recordsOf, scratchFile } from '../support/logs.js';

/** Long enough for two chunks of steps with a snapshot between them. */
function smallLog() {
  const instance = instanceOf(gridOf('.......', '.@@@@@.', '.......'), [0, 20], [20, 0, 0, 20]);
  return loggedRun(instance, { planner: 'ptfo', steps: 104 });
}

/** Every reader's verdict must be against the log. Returns the replay's. */
async function expectUnsound(bytes, what) {
  const replay = await orRefusal(withLog(bytes, replayLog));
  expect(replay instanceof Error || replay.damage !== null, what).toBe(true);
  const audit = await orRefusal(withLog(bytes, auditLog));
  expect(audit instanceof Error || !audit.valid, what).toBe(true);
  return replay;
}

test('cut at every byte, a log is never sound, and every whole chunk reads', async () => {
  const { bytes, frames } = await smallLog();
  const records = recordsOf(bytes);
  expect(records.map(({ kind }) => kind)).toEqual(['head', 'snap', 'step', 'snap', 'step', 'done']);
  for (let length = 0; length < bytes.length; length++) {
    const replay = await expectUnsound(bytes.subarray(0, length), `cut at ${length}`);
    const whole = records.filter(({ end }) => end <= length);
    if (whole.length < 2) {
      expect(replay).toBeInstanceOf(length === 0 ? InputError : DamagedLogError);
      continue;
    }
    const { lastStep } = whole.at(-1);
    expect([replay.state.step, replay.damage.lastGoodStep]).toEqual([lastStep, lastStep]);
    if (lastStep > 0) expect(replay.digest).toBe(frames[lastStep - 1].digest);
  }
});

test('with a bit flipped in any byte, a log is never sound, and what reads is true', async () => {
  const { bytes, frames } = await smallLog();
  const records = recordsOf(bytes);
  for (let at = 0; at < bytes.length; at++) {
    // Payloads are under a CRC, which catches any one bit. The framing has no such guarantee, so it gets all eight.
    const inPayload = records.some(({ offset, end }) => at >= offset + 31 && at < end);
    for (const bit of inPayload ? [at % 8] : [0, 1, 2, 3, 4, 5, 6, 7]) {
      const flipped = bytes.slice();
      flipped[at] ^= 1 << bit;
      const replay = await expectUnsound(flipped, `bit ${bit} of byte ${at}`);
      if (replay.state?.step > 0) expect(replay.digest).toBe(frames[replay.state.step - 1].digest);
    }
  }
});

test('bytes after the end are damage', async () => {
  const { bytes } = await smallLog();
  await expectUnsound(Buffer.concat([bytes, Buffer.of(0)]), 'one more byte');
  await expectUnsound(Buffer.concat([bytes, bytes]), 'two logs');
});

test('a changed move or snapshot is caught although its checksum is right', async () => {
  const { bytes } = await smallLog();
  const moved = editedLog(bytes, 4, (steps) => {
    steps.at(-1).find(([code]) => code === 6)[1][0] ^= 1;
  });
  await expectUnsound(moved, 'a changed move');
  const recounted = editedLog(bytes, 3, (snapshot) => void snapshot.tasksFinished++);
  expect((await withLog(recounted, auditLog)).damage).toContain('snapshot of step 100 disagrees');
});

test('a seek, diff and inspect read up to a damaged snapshot', async () => {
  const { bytes, frames } = await smallLog();
  const damaged = bytes.slice();
  damaged[recordsOf(bytes)[3].end - 1] ^= 1;
  const diff = await withLog(bytes, (a) => withLog(damaged, (b) => diffLogs(a, b)));
  expect(diff).toMatchObject({ identical: false, firstDivergence: { step: 101, type: 'end' } });
  expect(await withLog(damaged, summarise)).toMatchObject({ steps: 100, damage: expect.stringContaining('checksum') });
  expect(await withLog(damaged, (log) => replayLog(log, 100))).toMatchObject({ digest: frames[99].digest });
});

describe('the commands', () => {
  const commandsFor = (path) => [
    ['replay', path],
    ['audit', path],
    ['inspect', path],
    ['diff', path, path],
  ];

  test('report damage with the last good step and exit 1, and still print one object', async () => {
    const { bytes } = await smallLog();
    for (const [length, message] of [
      [recordsOf(bytes)[4].end - 1, 'the last good step is 100'],
      [50, 'no step can be read'],
    ]) {
      for (const command of commandsFor(scratchFile('cut.lmapf', bytes.subarray(0, length)))) {
        const run = lmapf([...command, '--json']);
        expect([run.status, run.stderr], command[0]).toEqual([1, expect.stringContaining(message)]);
        expect(JSON.stringify(run.json)).toContain(message);
      }
    }
  });

  test.each([
    ['a newer version', Uint8Array.of(...MAGIC, 3), /version 3 is newer .* upgrade lmapf/],
    ['a file that is no log', '\x00\x01type octile\n', /not an lmapf log/],
    ['an empty file', '', /the file is empty/],
  ])('refuse %s with exit 2', (_, content, message) => {
    const run = lmapf(['replay', scratchFile('other.lmapf', content)]);
    expect([run.status, run.stdout, run.stderr]).toEqual([2, '', expect.stringMatching(message)]);
  });

  test.each([
    ['a record of 4 GB', { rawBytes: 0xffff_ffff }, /past the limit/],
    ['more than deflate can give', { rawBytes: 200 << 20 }, /bytes inflate to/],
    ['a bomb behind a small size', { raw: () => new Uint8Array(100 << 20), rawBytes: 100 }, /does not inflate/],
    ['an honest bomb', { raw: () => new Uint8Array(100 << 20) }, /bytes inflate to/],
    ['an array of four billion', { raw: () => Uint8Array.of(0xdd, 255, 255, 255, 255) }, /absurdly many/],
    [
      'a bomb of empty arrays',
      { raw: () => Buffer.alloc(15_000_005, 0x90).fill(Buffer.of(0xdd, 0, 0xe4, 0xe1, 0xc0), 0, 5) },
      /absurdly many/,
    ],
    ['endless nesting', { raw: () => new Uint8Array(100_000).fill(0x91) }, /absurdly many/],
    ['a msgpack extension', { raw: () => Uint8Array.of(0xd4, 0x72, 0) }, /extension/],
  ])('refuse %s in a small heap', async (_, { raw, ...change }, message) => {
    const records = recordsOf((await smallLog()).bytes);
    Object.assign(records[0], change, raw && { raw: raw() });
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=100' };
    const run = lmapf(['replay', scratchFile('absurd.lmapf', logOf(records))], { env });
    expect([run.status, run.stderr]).toEqual([1, expect.stringMatching(message)]);
  });

  test('refuse a map of absurd size', async () => {
    const huge = editedLog((await smallLog()).bytes, 0, ({ instance }) =>
      Object.assign(instance, { width: 1e6, height: 1e6 }),
    );
    await expect(withLog(huge, replayLog)).rejects.toThrow(/height is not an integer from 1 to 16/);
  });
});
