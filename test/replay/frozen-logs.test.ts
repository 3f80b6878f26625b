import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { formatVersionOf } from '../../src/replay/format-version.js';
import { withLog } from '../../src/replay/open-log.js';
import { replayLog } from '../../src/replay/replay.js';
import { needs, ROOT } from '../support/environment.js';
import { FORMATS, frozenFolder, frozenLogs } from '../support/frozen-logs.js';
import { scratchFile } from '../support/logs.js';

// These logs are never regenerated. If one fails here, logs that users hold have stopped reading too.
test.each(frozenLogs())('the frozen $name log of format $format opens whole', ({ format, path, contents }) =>
  withLog(path, async (log) => {
    const { state, digest, damage } = await replayLog(log);
    const events = {};
    for await (const frame of log.frames()) {
      for (const { type } of frame.events) events[type] = (events[type] ?? 0) + 1;
      if (frame.state.step === log.lastStep) break;
    }
    const audit = await auditLog(log);
    const status = log.outcome?.status ?? null;
    const violations = audit.violations.map(({ kind }) => kind);
    expect({ status, steps: state.step, tasksFinished: state.tasksFinished, digest, violations, events }).toEqual(
      contents,
    );
    expect([log.formatVersion, damage === null, audit.damage === null]).toEqual([
      format,
      status !== null,
      status !== null,
    ]);
  }),
);

test.each(FORMATS)('every frozen log of format %i is listed', (format) => {
  const files = readdirSync(frozenFolder(format)).filter((name) => name.endsWith('.lmapf'));
  expect(files.sort()).toEqual(
    frozenLogs()
      .filter((log) => log.format === format)
      .map(({ name }) => `${name}.lmapf`)
      .sort(),
  );
});

// `turns` dates from before its key needed format 2.
test.each(frozenLogs().filter(({ name }) => name !== 'turns'))(
  '$name would be written as format $format today',
  ({ format, path }) =>
    withLog(path, async (log) => expect(formatVersionOf(log.header, await log.stateAt(log.firstStep))).toBe(format)),
);

test("the format page's Python reads every frozen log and arrives at its digest", (context) => {
  const python = [...process.env.PATH.split(delimiter), '/usr/bin']
    .map((folder) => join(folder, 'python3'))
    .find((path) => spawnSync(path, ['-c', 'import msgpack']).status === 0);
  needs(context, python, 'python3 with msgpack');
  const page = readFileSync(join(ROOT, 'docs/log-format.md'), 'utf8');
  const script = scratchFile(
    'read_log.py',
    [...page.matchAll(/```python\n(.*?)```/gs)].map(([, code]) => code).join('\n'),
  );
  for (const { name, path, contents } of frozenLogs()) {
    const { stdout, stderr } = spawnSync(python, [script, path], { encoding: 'utf8' });
    expect(stdout + stderr, name).toBe(
      `${contents.steps} steps, ${contents.tasksFinished} tasks\n${contents.digest}\n`,
    );
  }
});
