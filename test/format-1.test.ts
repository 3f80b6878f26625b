import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { auditLog } from '../src/replay/audit/audit-log.js';
import { withLog } from '../src/replay/open-log.js';
import { replayLog } from '../src/replay/replay.js';
import { needs, ROOT } from './support/environment.js';
import { FROZEN, frozenLogs } from './support/frozen-logs.js';
import { scratchFile } from './support/logs.js';

// These logs are never regenerated. If one fails here, logs that users hold have stopped reading too.
test.each(frozenLogs())('the frozen $name log opens whole', ({ path, contents }) =>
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
    expect([log.formatVersion, damage === null, audit.damage === null]).toEqual([1, status !== null, status !== null]);
  }),
);

test('every frozen log is listed', () => {
  const files = readdirSync(FROZEN).filter((name) => name.endsWith('.lmapf'));
  expect(files.sort()).toEqual(
    frozenLogs()
      .map(({ name }) => `${name}.lmapf`)
      .sort(),
  );
});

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
