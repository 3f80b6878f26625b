import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { initialState } from '../../src/events/state.js';
import { exportVisualizer } from '../../src/formats/exports/line-exports.js';
import { exportLorr } from '../../src/formats/exports/lorr-export.js';
import { Spool } from '../../src/formats/exports/spool.js';
import { replayOn } from '../../src/formats/solutions/import-solution.js';
import { parseSolution } from '../../src/formats/solutions/read-solution.js';
import { lmapf, startLmapf } from '../support/command.js';
import { configWith, POOL_CONFIG, writeFiles } from '../support/files.js';
import { anyGrid, anyInstance, runToEnd } from '../support/instances.js';
import { auditReplay, POOL_TASKS, SOLUTION_2023, SOLUTION_2024, textOf } from '../support/solutions.js';

const warn = () => {};
const positionsOf = (frames) => frames.map(({ state }) => [[...state.x], [...state.y]]);

/** With a grid in place of an instance, this is `--map`. */
function readBack(text, { instance, grid }) {
  const [draft] = parseSolution('export', Buffer.from(text), warn);
  const file = instance ? { instance, kind: 'lorr', tasksAhead: 1 } : null;
  return auditReplay(replayOn(draft, { name: 'map', grid: grid ?? instance.grid, file }, { warn }));
}

describe('export then import', () => {
  const sense = fc.constantFrom('planviz', 'natural');

  test('keeps the digest of a run under every task rule, with the instance or only the map', async () => {
    await fc.assert(
      fc.asyncProperty(anyInstance(), fc.nat(140), sense, async (instance, steps, vertical) => {
        const { summary, frames } = await runToEnd(instance, { planner: 'pibt', steps });
        const excerpt = { instance, importedFrom: null, first: initialState(instance), frames };
        const text = await textOf(exportLorr(excerpt, vertical, warn));
        const { digest, tasksFinished } = summary;
        expect(JSON.parse(text)).toMatchObject({ AllValid: 'Yes', makespan: steps, numTaskFinished: tasksFinished });
        expect(readBack(text, { instance })).toMatchObject({
          valid: true,
          digest,
          ...(steps > 0 && { tasksFinished }),
        });
        expect(readBack(text, { grid: instance.grid })).toMatchObject({ valid: true, digest });

        const shown = readBack(await textOf(exportVisualizer(excerpt)), { instance });
        expect([shown.valid, positionsOf(shown.frames)]).toEqual([true, positionsOf(frames)]);
      }),
    );
  });

  test('keeps the moves and the count of a window', async () => {
    await fc.assert(
      fc.asyncProperty(anyInstance(), fc.nat(18), async (instance, at) => {
        const { summary, frames } = await runToEnd(instance, { planner: 'pibt', steps: 20 });
        const excerpt = { instance, importedFrom: null, first: frames[at].state, frames: frames.slice(at + 1) };
        const back = readBack(await textOf(exportLorr(excerpt, 'planviz', warn)), { grid: instance.grid });
        expect(positionsOf(back.frames)).toEqual(positionsOf(excerpt.frames));
        expect(back.frames.at(-1).state.tasksFinished).toBe(summary.tasksFinished - excerpt.first.tasksFinished);
      }),
    );
  });

  test('keeps the digest of any imported paths, however invalid, in both action models', async () => {
    const near = fc.integer({ min: -1, max: 2 });
    const pose = fc.tuple(near, near, fc.constantFrom('X_PLUS', 'X_PLUS', 'X_PLUS', 'Y_PLUS'));
    const table = fc.array(fc.tuple(pose, pose), { minLength: 1, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(anyGrid(), table, fc.constantFrom(2, 3), sense, async (grid, rows, items, vertical) => {
        const text = rows.map((row, time) => `${time}:${row.map((item) => `(${item.slice(0, items)})`)}`).join('\n');
        const { replay, frames, digest } = readBack(text, { grid });
        const places = rows.slice(1).map((row) => [0, 1].map((axis) => row.map((item) => item[axis])));
        expect(positionsOf(frames)).toEqual(places);
        const excerpt = { instance: replay.instance, importedFrom: 'visualizer', first: replay.initial, frames };
        expect(readBack(await textOf(exportLorr(excerpt, vertical, warn)), { grid }).digest).toBe(digest);
        expect(readBack(await textOf(exportVisualizer(excerpt)), { grid }).digest).toBe(digest);
      }),
      { numRuns: 300 },
    );
  });
});

test('a spool gives back each list across blocks', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), fc.nat()), { size: 'medium' }), (items) => {
      const spool = new Spool(3, 16);
      for (const [list, item] of items) spool.add(String(item), list);
      const added = (list) => items.filter((item) => item[0] === list).map((item) => item[1]);
      for (const list of [0, 1, 2]) expect([...spool.read(list)].join('')).toBe(added(list).join(','));
      spool.close();
    }),
  );
});

describe('the commands', () => {
  function imported(solution, changes = {}) {
    const path = writeFiles({ 'in.json': JSON.stringify(solution), ...changes });
    const cwd = path('.');
    const run = (line) => lmapf(line.split(' '), { cwd });
    return { path, run, result: run('import in.json --instance hall.json --log in.lmapf --json') };
  }
  const pool = { 'hall.json': configWith(POOL_CONFIG), 'hall.tasks': POOL_TASKS };

  test.each([
    ['2023', SOLUTION_2023, {}],
    ['2024', SOLUTION_2024, pool],
  ])('a %s solution comes out as it went in', (_, solution, changes) => {
    const { path, run, result } = imported(solution, changes);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    const { digest } = result.json;
    expect(run('replay in.lmapf --json').json).toMatchObject({ digest, tasksFinished: 3, complete: true });
    run('export in.lmapf --format lorr -o out.json');
    const { start, actualPaths, actionModel } = solution;
    expect(JSON.parse(readFileSync(path('out.json'), 'utf8'))).toMatchObject({ start, actualPaths, actionModel });
    expect(run('import out.json --instance hall.json --log out.lmapf --json').json).toMatchObject({
      valid: true,
      digest,
    });
  });

  test('an invalid solution is imported, and every tool takes its log', () => {
    const { run, result } = imported({ ...SOLUTION_2023, actualPaths: ['F,F,F,W', 'W,F,F,R', 'F,F,F,F'] });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('invalid') });
    expect(result.json.violations[0]).toMatchObject({ kind: 'off-map', step: 1, agents: [2], cell: [6, 3] });
    const { digest, ...report } = result.json;
    expect(run('audit in.lmapf --json').json).toEqual(report);
    expect(run('audit in.json --instance hall.json --json').json).toEqual(report);
    expect(run('replay in.lmapf --json').json.digest).toBe(digest);
    for (const line of ['diff in.lmapf in.lmapf', 'inspect in.lmapf', 'inspect in.lmapf --agent 2']) {
      expect(run(line)).toMatchObject({ status: 0, stderr: '' });
    }
    const { errors, AllValid } = run('export in.lmapf --format lorr -o -').json;
    expect([AllValid, errors[0]]).toEqual(['No', [2, -1, 1, 'off-map']]);
  });

  test('audit lists the first violations and counts the rest', () => {
    const path = writeFiles({ 'in.txt': Array.from({ length: 25 }, (_, time) => `${time}:(1,1),\n`).join('') });
    const { status, stdout } = lmapf(['audit', path('in.txt'), '--map', path('hall.map')]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/25 violations.*cannot be verified.*step 9: obstacle: agent 0 .*\(1,1\)\n {2}and 15 more/s);
    expect(lmapf(['audit', path('in.txt')])).toMatchObject({ status: 2, stderr: expect.stringContaining('--map') });
  });

  test('each line format keeps to its window', () => {
    const { run } = imported(SOLUTION_2024, pool);
    const window = (format) => run(`export in.lmapf --format ${format} -o - --from 1 --to 3`).stdout.trim().split('\n');
    expect(window('csv')).toEqual([
      'step,tasksFinished,finished,assigned,moving,turning,waiting,idle,rejected,timedOut',
      '2,2,2,2,2,1,0,0,0,0',
      '3,2,0,0,0,0,3,2,0,1',
    ]);
    expect(window('visualizer')).toEqual([
      '0:(1,0,X_PLUS),(1,2,X_PLUS),(5,3,Y_PLUS),',
      '1:(2,0,X_PLUS),(2,2,X_PLUS),(5,3,X_MINUS),',
      '2:(2,0,X_PLUS),(2,2,X_PLUS),(5,3,X_MINUS),',
    ]);
    const events = window('ndjson').map((line) => JSON.parse(line));
    expect(events[0]).toEqual({ type: 'task-dropped', step: 2, agent: 1, task: 2 });
    expect(events.at(-1)).toMatchObject({ type: 'moves', step: 3, actions: ['wait', 'wait', 'wait'], timedOut: true });
  });

  test("a four-way export uses PlanViz's sense unless told otherwise", () => {
    const path = writeFiles({ 'in.txt': '0:(0,0),\n1:(0,1),\n2:(1,1),' });
    lmapf(['import', path('in.txt'), '--map', path('hall.map'), '--log', path('log')]);
    const pathsWith = (...more) =>
      lmapf(['export', path('log'), '--format', 'lorr', '-o', '-', ...more]).json.actualPaths;
    expect([pathsWith(), pathsWith('--vertical', 'natural')]).toEqual([['U,R'], ['D,R']]);
  });

  test('nothing is overwritten or left half written', () => {
    const { path, run } = imported(SOLUTION_2023);
    symlinkSync('in.lmapf', path('link'));
    const contents = () => readdirSync(path('.')).map((name) => [name, readFileSync(path(name), 'latin1')]);
    const before = contents();
    for (const line of [
      'export in.lmapf --format csv -o link',
      'export in.lmapf --format csv -o hall.map --to 5',
      'export in.lmapf --format csv -o hall.map --from 3 --to 2',
      'export in.lmapf --format csv -o missing/out.csv',
      'import in.json --map hall.map --log in.json',
      'import hall.tasks --map hall.map --log in.lmapf',
    ]) {
      expect(run(line).status, line).toBe(2);
    }
    expect(contents()).toEqual(before);
  });

  test('a damaged log is exported only up to a step that is named', () => {
    const { path, run } = imported(SOLUTION_2023);
    truncateSync(path('in.lmapf'), statSync(path('in.lmapf')).size - 30);
    const refused = run('export in.lmapf --format csv -o out.csv');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('--to 4') });
    expect(existsSync(path('out.csv'))).toBe(false);
    expect(run('export in.lmapf --format csv -o out.csv --to 4').status).toBe(0);
  });

  test('a closed pipe ends an export quietly', async () => {
    const log = writeFiles()('log');
    lmapf(['run', '--planner', 'pibt', '--log', log]);
    const { child, exited } = startLmapf(['export', log, '--format', 'ndjson', '-o', '-']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await exited).toMatchObject({ status: 0, stderr: '' });
  });
});
