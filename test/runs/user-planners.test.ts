import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { withLog } from '../../src/replay/open-log.js';
import { lmapf, scratchFolder, startLmapf } from '../support/command.js';
import { findOnPath, needs, ROOT } from '../support/environment.js';
import { runToEnd } from '../support/instances.js';
import { loggedRun, scratchFile } from '../support/logs.js';

const instance = builtInInstance(12);
const WAITING = '() => ({ plan: (view) => ({ next: view.positions }) })';

/** A module that waits, and does `misdeed` in step 3. */
function moduleThat(misdeed, name = 'faulty.mjs') {
  return scratchFile(
    name,
    `import * as fs from 'node:fs';
    export default (context) => ({ plan(view) {
      if (view.step === 3) { ${misdeed} }
      return { next: view.positions };
    } });`,
  );
}

/** The same as a command. `answer()` gives the proper answer. */
function commandThat(misdeed) {
  const script = scratchFile(
    'faulty.cjs',
    `const fs = require('fs');
    const say = (value) => fs.writeSync(1, JSON.stringify(value) + '\\n');
    require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
      const view = JSON.parse(line);
      if (view.type === 'start') return say({ type: 'ready' });
      const answer = (step = view.step) => say({ step, next: view.positions });
      if (view.step === 3) { ${misdeed} } else answer();
    });`,
  );
  return `"${process.execPath}" "${script}"`;
}

async function expectFailure(options, cause) {
  const { summary, path } = await loggedRun(instance, { steps: 6, ...options });
  expect(summary.error).toMatch(/^planner .*faulty.* failed at step 3: it /);
  expect(summary.error).toMatch(cause);
  expect(summary).toMatchObject({ status: 'planner-failed', valid: false, steps: 2 });
  expect(await withLog(path, auditLog)).toMatchObject({ valid: true, steps: 2 });
}

function isRunning(pid) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).trim().startsWith('Z');
  } catch {
    return false;
  }
}

describe('a module', () => {
  const reuse = "import { createPlanner } from 'lmapf/planner'; export default (c) => createPlanner('ptfo', c);";
  test.each([
    ['mine.ts', reuse.replace('(c)', '(c: any)')],
    ['mine.js', reuse],
    ['mine.mjs', reuse],
    ['built.cjs', transformSync(reuse, { format: 'cjs' }).code],
    ['mine.cjs', "module.exports = (c) => require('lmapf/planner').createPlanner('ptfo', c);"],
  ])('%s that reuses ptfo gives its events, from a folder with nothing installed', async (name, source) => {
    const planner = scratchFile(name, source);
    const temporary = scratchFolder();
    const log = join(scratchFolder(), 'mine.lmapf');
    const env = { ...process.env, TMPDIR: temporary };
    const run = lmapf(['run', '--planner', name, '--agents', 12, '--steps', 40, '--log', log], {
      cwd: dirname(planner),
      env,
    });
    expect(run.stderr).toBe('');
    const ours = await loggedRun(instance, { planner: 'ptfo', steps: 40 });
    expect(lmapf(['diff', ours.path, log, '--json']).json).toMatchObject({ identical: true, guidanceCompared: true });
    expect([readdirSync(dirname(planner)), readdirSync(temporary)]).toEqual([[name], []]);
  });

  test('built from createGuidance and createPibt moves as the built-in planner does', async () => {
    const planner = scratchFile(
      'parts.mjs',
      `import { createGuidance, createPibt } from 'lmapf/planner';
      export default async (context) => {
        const [guide, pibt] = [createGuidance('ptfo', context), createPibt(context)];
        return { async plan(view) {
          const guidance = guide.update(view);
          return { ...pibt.step(view, guide.heuristic), guidance };
        }, close: () => guide.close() };
      };`,
    );
    const crowd = builtInInstance(100);
    const { summary, path } = await loggedRun(crowd, { planner, steps: 50 });
    expect(summary.digest).toBe((await runToEnd(crowd, { planner: 'ptfo', steps: 50 })).summary.digest);
    expect((await withLog(path, auditLog)).valid).toBe(true);
  });

  const guidance = (ocpgs, edges) =>
    `return { next: view.positions, guidance: { ocpgs: ${ocpgs}, flowDelta: { edges: ${edges}, amounts: [5] } } };`;
  test.each([
    ['throw new RangeError("no way");', /threw RangeError: no way \(faulty.mjs:3\)/],
    ['Promise.reject("lost");', /threw 'lost'/],
    ['process.exit(0);', /exited with code 0/],
    ['process.kill(process.pid, "SIGKILL");', /was killed by SIGKILL/],
    ['return new Promise(() => {});', /hung: it waits for a promise/],
    ['return;', /plan returned undefined/],
    ['return { next: [1, 2] };', /next has 2 cells for 12 agents/],
    ['return { next: Array.from(view.positions, (c, a) => (a === 4 ? NaN : c)) };', /next\[4\] is NaN/],
    ['view.positions[2]++;', /wrote into view.positions\[2\]/],
    ['view.goals.fill(-1);', /wrote into view.goals\[0\]/],
    ['context.grid.blocked[7] ^= 1;', /wrote into grid.blocked\[7\]/],
    ['view.step = 9;', /read only property 'step'/],
    ['return { next: view.positions, guidance: 5 };', /malformed guidance: guidance is not a map/],
    [guidance('[[99, null]]', '[0]'), /malformed guidance: an OCPG's agent/],
    [guidance('[]', '[-4]'), /malformed guidance: edges/],
    [guidance('[]', '[0]'), /malformed guidance: the flow field differs/],
  ])('is named as the cause when it does: %s', (misdeed, cause) =>
    expectFailure({ planner: moduleThat(misdeed) }, cause),
  );

  test('is stopped in an endless loop', () =>
    expectFailure({ planner: moduleThat('for (;;);'), plannerTimeoutMs: 2000 }, /hung: no answer came in 2000 ms/));

  test('prints to stderr, however it prints, and a failure exits with 1', () => {
    const planner = moduleThat('console.log("one"); fs.writeSync(1, "two\\n"); throw new Error("three");', 'faulty.ts');
    const run = lmapf(['run', '--planner', planner, '--json']);
    expect(run.json).toMatchObject({ valid: false, steps: 2 });
    expect(run.stderr).toMatch(/^one\ntwo\nlmapf: planner .* three \(faulty.ts:3\)\n$/);
    expect(run.status).toBe(1);
  });

  test.each([
    [null, 2, /cannot be read: no such file/],
    ['export default (', 2, /cannot be loaded: .*mine.ts:1/],
    ["import 'no-such-package'; export default 1;", 2, /cannot be loaded: .*no-such-package/],
    [`export const planner = ${WAITING};`, 2, /default export must be a function/],
    ['export default () => { throw new Error("no"); };', 1, /before its first step: it threw Error: no/],
    ['export default () => ({});', 1, /no plan method/],
  ])('that cannot start (%s) leaves an existing log alone', async (source, status, message) => {
    const { path, bytes } = await loggedRun(instance, { steps: 3 });
    const planner = source === null ? join(scratchFolder(), 'mine.ts') : scratchFile('mine.ts', source);
    const run = lmapf(['run', '--planner', planner, '--log', path]);
    expect(run.stderr).toMatch(message);
    expect(run.stderr.trim().split('\n')).toHaveLength(1);
    expect(run.status).toBe(status);
    expect(new Uint8Array(readFileSync(path))).toEqual(bytes);
    expect(readdirSync(dirname(path))).toHaveLength(1);
  });

  test('under a time limit reruns exactly, but only when it is named again', () => {
    const folder = scratchFolder();
    const planner = scratchFile(
      'timed.mjs',
      `import { writeFileSync } from 'node:fs';
      import { createPlanner } from 'lmapf/planner';
      writeFileSync('ran', '');
      export default (context) => createPlanner('ptfo-s-re', context);`,
      folder,
    );
    const log = join(folder, 'timed.lmapf');
    expect(
      lmapf(['run', '--planner', planner, '--time-limit', 3, '--steps', 30, '--log', log], { cwd: scratchFolder() })
        .status,
    ).toBe(0);
    expect(lmapf(['inspect', log, '--step', 5]).stdout).toMatch(/[1-9]\d* units of work/);
    const unnamed = lmapf(['replay', log, '--rerun'], { cwd: folder });
    expect([unnamed.status, existsSync(join(folder, 'ran'))]).toEqual([2, false]);
    expect(unnamed.stderr).toContain('--planner FILE');
    expect(
      lmapf(['replay', log, '--rerun', '--planner', planner, '--json'], { cwd: folder }).json.rerun.identical,
    ).toBe(true);
    expect(lmapf(['replay', log, '--rerun', '--planner', 'pibt', '--json']).json.rerun.firstDivergence.step).toBe(1);
  });
});

describe('a command', () => {
  test.each([
    ['process.exit(3);', /exited with code 3/],
    ['fs.writeSync(1, "thinking...\\n"); answer();', /printed 'thinking...', which is not a JSON object/],
    ['say([1, 2]);', /not a JSON object/],
    ['answer(2); answer();', /step: 2.* where one line with "step":3 was due/],
    ['say({ step: 3, next: "east" });', /next is 'east', not an array/],
    ['say({ step: 3, next: view.positions.map(String) });', /next\[0\] is '\d+'/],
    ['for (;;) try { fs.writeSync(1, "x".repeat(65536)); } catch {}', /a line of more than \d+ bytes/],
  ])('is named as the cause when it does: %s', (misdeed, cause) =>
    expectFailure({ plannerCmd: commandThat(misdeed) }, cause),
  );

  test.each(['', 'for (;;) try { say({ type: "budget" }); } catch {}'])('is stopped when it hangs: %s', (misdeed) =>
    expectFailure({ plannerCmd: commandThat(misdeed), plannerTimeoutMs: 1500 }, /hung.*does it flush/),
  );

  test('that does not exist is bad input', () => {
    const run = lmapf(['run', '--planner-cmd', 'no-such-planner-program']);
    expect(run.stderr).toContain('cannot run the planner command "no-such-planner-program"');
    expect(run.status).toBe(2);
  });

  test.each(['SIGINT', 'SIGKILL', 'its own end'])('leaves no process behind after %s', async (ending) => {
    const pids = join(scratchFolder(), 'pids');
    const planner = commandThat(
      `fs.appendFileSync(${JSON.stringify(pids)}, process.pid + ' '); ${ending.startsWith('SIG') ? 'for (;;);' : 'answer();'}`,
    );
    const plannerCmd = `sleep 100 & printf "$! " > "${pids}"; ${planner}`;
    const { child, exited } = startLmapf(['run', '--planner-cmd', plannerCmd, '--steps', 5]);
    const started = () => readFileSync(pids, 'utf8').trim().split(' ');
    await vi.waitFor(() => expect(started()).toHaveLength(2), { timeout: 60_000 });
    if (ending.startsWith('SIG')) child.kill(ending);
    expect((await exited).status).toBe({ SIGINT: 130, SIGKILL: null, 'its own end': 0 }[ending]);
    await vi.waitFor(() => expect(started().filter(isRunning)).toEqual([]), { timeout: 20_000 });
  });
});

test.for([
  { planner: join(ROOT, 'examples/congestion-cost.ts') },
  { planner: join(ROOT, 'examples/keep-lanes.ts') },
  { plannerCmd: `python3 "${join(ROOT, 'examples/pibt.py')}"` },
])('the example %o finishes tasks, the same ones each time', async (options, context) => {
  needs(context, options.planner ?? findOnPath('python3'), 'python3');
  const crowd = builtInInstance(150);
  const { summary, path } = await loggedRun(crowd, { ...options, steps: 80 });
  const plain = await runToEnd(crowd, { planner: 'pibt', steps: 80 });
  expect(summary.tasksFinished).toBeGreaterThan(plain.summary.tasksFinished * 0.8);
  expect(await withLog(path, auditLog)).toMatchObject({ valid: true, steps: 80 });
  expect((await runToEnd(crowd, { ...options, steps: 80 })).summary.digest).toBe(summary.digest);
});
