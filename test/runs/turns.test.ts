import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadInstance } from '../../src/formats/load-instance.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { pack, unpack } from '../../src/replay/codec/msgpack.js';
import { withLog } from '../../src/replay/open-log.js';
import { checkGolden, runGolden } from '../../src/runs/golden/golden.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { DATA, findOnPath, needs, needsData, ROOT } from '../support/environment.js';
import { gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { loggedRun, logOf, recordsOf, scratchFile } from '../support/logs.js';

const GOLDEN = join(ROOT, 'fixtures/golden');

describe.each(['warehouse', 'pool'])('a run with turns on the %s instance', (name) => {
  const instance = join(GOLDEN, name, 'instance.json');
  function logged() {
    const log = join(scratchFolder(), 'run.lmapf');
    return [
      log,
      lmapf(['run', instance, '--planner', 'ptfo-plus', '--model', 'turns', '--steps', 60, '--log', log, '--json'])
        .json,
    ];
  }

  test('exports a solution of its year, which audits with the same count', () => {
    const [log, { tasksFinished }] = logged();
    const solution = `${log}.json`;
    lmapf(['export', log, '--format', 'lorr', '-o', solution]);
    const { actionModel, version } = JSON.parse(readFileSync(solution, 'utf8'));
    expect([actionModel, version]).toEqual(['MAPF_T', name === 'pool' ? '2024 LoRR' : undefined]);
    expect(lmapf(['audit', solution, '--instance', instance, '--json']).json).toMatchObject({
      valid: true,
      tasksFinished,
    });
  });

  test('reruns exactly, and a branch keeps its model unless told otherwise', async () => {
    const [log] = logged();
    expect(lmapf(['replay', log, '--rerun', '--json']).json.rerun).toMatchObject({
      identical: true,
      plannerChanged: false,
    });
    const headingsOfBranch = (...flags) => {
      const branch = `${log}.branch`;
      expect(
        lmapf(['run', '--from', log, '--at', 30, '--planner', 'ptfo-plus', '--log', branch, ...flags]).status,
      ).toBe(0);
      return withLog(branch, async (reader) => (await reader.stateAt(30)).headings);
    };
    expect(await headingsOfBranch()).toEqual(await withLog(log, async (reader) => (await reader.stateAt(30)).headings));
    expect(await headingsOfBranch('--model', 'four-way')).toBeNull();
  });
});

test('golden and rerun say when a log is of another revision of ptfo-plus', async () => {
  const folder = scratchFolder();
  const instance = join(GOLDEN, 'warehouse/instance.json');
  scratchFile('a.case.json', JSON.stringify({ instance, planner: 'ptfo-plus', steps: 5 }), folder);
  const { bytes } = await loggedRun(loadInstance(instance), { planner: 'ptfo-plus', steps: 5, record: 'moves' });
  const [head, ...rest] = recordsOf(bytes);
  const header = unpack(head.raw);
  const older = { ...head, raw: pack({ ...header, source: { ...header.source, revision: 0 } }) };
  const log = scratchFile('a.lmapf', logOf([older, ...rest]), folder);
  const notice = /ptfo-plus has changed: the log is of revision 0, and this is revision \d/;
  expect((await checkGolden(folder)).report).toMatch(notice);
  expect(lmapf(['replay', log, '--rerun']).stderr).toMatch(notice);
});

describe("a user's planner", () => {
  const pool = instanceOf(gridOf('....', '....'), [0, 4], [1, 7, 3], { kind: 'pool', poolSize: 3 });
  const moduleOf = (body) => scratchFile('mine.mjs', `export default () => (${body});`);

  test('that does not declare turns is refused under them', async () => {
    const planner = moduleOf('{ plan: (view) => ({ next: view.positions }) }');
    await expect(runToEnd(pool, { planner, model: 'turns' })).rejects.toThrow(/does not declare turns.*turns: true/);
    const plannerCmd = `echo '{"type":"ready"}'; cat >/dev/null`;
    await expect(runToEnd(pool, { plannerCmd, model: 'turns' })).rejects.toThrow(/"turns":true/);
  });

  test('sees headings, errands and the pool, and has its turns and assignment carried out', async () => {
    const planner = moduleOf(`{ turns: true, assigns: true, plan: ({ step, positions, headings, tasks, pool }) => ({
      next: positions,
      headings: headings.map((heading) => (heading + 1) % 4),
      assignment: step === 1 ? [pool.find(({ errands }) => errands[0] === 3).id, -1] : [-1, tasks.get(0).id],
    }) }`);
    const { frames, path } = await loggedRun(pool, { planner, model: 'turns', steps: 2 });
    expect(frames.map(({ state }) => [...state.goals, ...state.headings])).toEqual([
      [3, -1, 1, 1],
      [-1, 3, 2, 2],
    ]);
    expect((await withLog(path, auditLog)).valid).toBe(true);
  });

  test('may overrule the nearest tasks without declaring anything', async () => {
    const planner = moduleOf('{ plan: (view) => ({ next: view.positions, assignment: [2, view.tasks.get(0).id] }) }');
    const { frames, path } = await loggedRun(pool, { planner, steps: 1 });
    expect([...frames[0].state.goals]).toEqual([3, 1]);
    expect((await withLog(path, auditLog)).valid).toBe(true);
  });

  test.each([
    ['one task twice', pool, 'assignment: [1, 1]', 'task', /another agent's/],
    ['an unknown task', pool, 'assignment: [9, -1]', 'task', /not yet released/],
    [
      'a choice without a pool',
      { ...pool, rule: { kind: 'roundrobin' } },
      'assignment: [1, 0]',
      'task',
      /only a task pool/,
    ],
    ['a move sideways', pool, 'next: [4, 5]', 'jump', /facing east/],
    ['a half turn', pool, 'headings: [2, 0]', 'jump', /turn a quarter/],
  ])('that proposes %s has it rejected and logged', async (_, instance, fields, kind, message) => {
    const planner = moduleOf(
      `{ turns: true, plan: (view) => ({ next: view.positions, headings: view.headings, ${fields} }) }`,
    );
    const { summary, path } = await loggedRun(instance, { planner, model: 'turns', steps: 3 });
    expect([summary.status, summary.steps]).toEqual(['conflict', 1]);
    const { valid, violations } = await withLog(path, auditLog);
    expect([valid, violations[0]]).toMatchObject([false, { kind, message: expect.stringMatching(message) }]);
  });

  test('cannot take away a task that has been started', async () => {
    const instance = { ...pool, tasks: { offsets: Int32Array.of(0, 2), errands: Int32Array.of(0, 3) } };
    const planner = moduleOf(
      '{ assigns: true, plan: (view) => ({ next: view.positions, assignment: [view.step - 1, -1] }) }',
    );
    const { summary } = await runToEnd(instance, { planner, steps: 3 });
    expect(summary.violations).toMatchObject([{ step: 2, message: 'agent 0 loses task 0 after starting it' }]);
  });
});

describe('the Python example with turns', () => {
  test('matches its golden log', async (context) => {
    needs(context, findOnPath('python3'), 'python3');
    const { passed, report } = await checkGolden(join(GOLDEN, 'python-turns.case.json'));
    expect(passed, report).toBe(true);
  });

  test('holds as a golden case on RANDOM-01', async (context) => {
    needs(context, findOnPath('python3'), 'python3');
    needsData(context);
    const folder = scratchFolder();
    const instance = join(DATA, 'benchmarks/lorr/2024/random.domain/RANDOM-01.json');
    const plannerCmd = `python3 "${join(ROOT, 'examples/turns.py')}"`;
    writeFileSync(join(folder, 'a.case.json'), JSON.stringify({ instance, plannerCmd, model: 'turns', steps: 600 }));
    await runGolden('update', folder, {});
    expect(await checkGolden(folder)).toMatchObject({ passed: true, cases: [{ tasksFinished: 434, stall: null }] });
  });
});

test('ptfo-plus with turns and a pool matches its golden log', async () => {
  const { passed, report } = await checkGolden(join(GOLDEN, 'ptfo-plus-turns.case.json'));
  expect(passed, report).toBe(true);
});
