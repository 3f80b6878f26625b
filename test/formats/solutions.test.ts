import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { importSolution } from '../../src/formats/solutions/import-solution.js';
import { configWith, POOL_CONFIG, refusalOf, scenarioOf, writeFiles } from '../support/files.js';
import { auditReplay, POOL_TASKS, SOLUTION_2023, SOLUTION_2024 } from '../support/solutions.js';

/** `against` is an instance, or `hall.map` for the map alone. */
function audit(solution, against = 'hall.json', options = {}) {
  const path = writeFiles({
    solution: solution.constructor === Object ? JSON.stringify(solution, null, 1) : solution,
    'pool.json': configWith({ ...POOL_CONFIG, taskFile: 'pool.tasks' }),
    'pool.tasks': POOL_TASKS,
    'ahead.json': configWith({ taskAssignmentStrategy: 'greedy', numTasksReveal: 2 }),
    'a.scen': scenarioOf([0, 0, 1, 0], [5, 0, 5, 1], [3, 3, 4, 3]),
  });
  const warnings = [];
  const source = { [against === 'hall.map' ? 'map' : 'instance']: path(against) };
  const replay = importSolution(path('solution'), { ...source, ...options, warn: (text) => warnings.push(text) });
  return { ...auditReplay(replay), warnings };
}

const steps = (...lines) => lines.map((line, time) => `${time}:${line},\n`).join('');
const faultsOf = ({ violations }) => violations.map(({ kind, step, agents }) => [kind, step, ...agents]);
const withItem = (solution, key, index, item) => ({ ...solution, [key]: solution[key].with(index, item) });
const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

describe('visualizer text', () => {
  test.each([
    ['following', steps('(0,0),(1,0)', '(1,0),(2,0)'), []],
    ['a rotation', steps('(4,0),(5,0),(5,1),(4,1)', '(5,0),(5,1),(4,1),(4,0)'), []],
    ['a meeting', steps('(0,0),(2,0)', '(1,0),(1,0)'), [['vertex', 1, 0, 1]]],
    ['a move into a waiting agent', steps('(5,3),(0,0),(1,0)', '(5,3),(1,0),(1,0)'), [['vertex', 1, 1, 2]]],
    ['a shared start', steps('(0,0),(0,0)'), [['vertex', 0, 0, 1]]],
    ['a swap', steps('(0,0),(1,0)', '(1,0),(0,0)'), [['swap', 1, 0, 1]]],
    ['a tree', steps('(2,0)', '(2,1)'), [['obstacle', 1, 0]]],
    ['the right edge', steps('(5,1)', '(6,1)'), [['off-map', 1, 0]]],
    ['the top edge', steps('(0,0)', '(0,-1)'), [['off-map', 1, 0]]],
    ['a wrap to the next row', steps('(5,1)', '(0,2)'), [['jump', 1, 0]]],
    ['a diagonal', steps('(3,0)', '(4,1)'), [['jump', 1, 0]]],
    ['turns', steps('(0,0,X_PLUS)', '(0,0,Y_PLUS)', '(0,1,Y_PLUS)', '(0,1,X_PLUS)'), []],
    ['a move sideways', steps('(0,0,X_PLUS)', '(0,1,X_PLUS)'), [['jump', 1, 0]]],
    ['a turn on the move', steps('(0,0,X_PLUS)', '(1,0,Y_PLUS)', '(1,0,X_PLUS)', '(2,0,X_PLUS)'), [['jump', 1, 0]]],
    ['a half turn', steps('(1,0,X_PLUS)', '(1,0,X_MINUS)', '(0,0,X_MINUS)'), [['jump', 1, 0]]],
  ])('%s', (_, text, faults) => {
    const report = audit(text, 'hall.map');
    expect(faultsOf(report)).toEqual(faults);
    expect(report).toMatchObject({ valid: faults.length === 0, tasksFinished: null });
  });

  const body = steps('(0,0),(5,0)', '(1,0),(5,1)', '(2,0),(5,1)', '(1,0),(5,1)');
  const lacam = `agents=2\nmap_file=hall.map\nsolved=1\nmakespan=3\nstarts=(0,0),(5,0),\ngoals=(1,0),(5,1),\nsolution=\n${body}`;

  test("a one-shot solution is held to the scenario's goals, not to its own", () => {
    expect(audit(lacam, 'a.scen')).toMatchObject({ valid: true, tasksFinished: 2, warnings: [] });
    const moved = lacam.replace('goals=(1,0)', 'goals=(3,0)').replace('3:(1,0)', '3:(3,0)');
    expect(faultsOf(audit(moved, 'hall.map'))).toEqual([]);
    expect(faultsOf(audit(moved, 'a.scen'))).toEqual([['task', 3, 0]]);
  });

  test('a one-shot solution is held to its own starts and goals, and warns of its makespan', () => {
    const report = audit(lacam.replace('starts=(0,0)', 'starts=(0,1)').replace(/3:.*/, ''), 'hall.map');
    expect(faultsOf(report)).toEqual([
      ['start', 0, 0],
      ['task', 2, 0],
    ]);
    expect(report.warnings).toEqual([expect.stringMatching(/solution:4: makespan is "3"/)]);
  });

  test.each([
    [
      'as people type it',
      Buffer.from(`\ufeff# a\r\n\r\n${body.replaceAll(',\n', ' \r\n').replaceAll(',', ', ')}`, 'utf16le'),
    ],
    ['for pickup and delivery', `task=\n0:1->2,appear=0,finished=2\nsolution=\n${body.replaceAll(')', ')->(1,0):-1')}`],
  ])('reads the same %s', (_, text) => {
    expect(audit(text, 'hall.map').digest).toBe(audit(body, 'hall.map').digest);
  });

  test('hints at --map when a bare map is given as the instance', () => {
    expect(audit(body, './hall.map').warnings).toContainEqual(expect.stringMatching(/use --map/));
  });

  test('hints that x and y are swapped', () => {
    expect(audit(steps('(0,5)'), 'hall.map').warnings).toEqual([expect.stringMatching(/x and y look swapped/)]);
  });

  test.each([
    ['0:(0,0),\n2:(1,0),', /solution:2: this is step "2", but step 1 is due/],
    ['0:(0,0),(1,0),\n1:(0,0),', /solution:2: this line has 1 agent, but step 0 has 2/],
    ['0:(0,0),\n1:(0,0.5),', /solution:2: agent 0 has "\(0,0.5\),"/],
    ['0:(0,0),\n1:(0,99999999999),', /solution:2: agent 0/],
    ['0:(0,0,X_PLUS),\n1:(0,0),', /solution:2: some positions have a heading/],
    ['agents=2\n0:(0,0),', /solution:1: agents is "2"/],
    ['agents=2\nsolved=0\nsolution=\n', /solution:2: .*found no solution/],
    ['0:(0,0),\nDone', /solution:2: "Done" is neither/],
  ])('%j is refused', (text, message) => {
    expect(refusalOf(() => audit(text, 'hall.map'))).toMatch(message);
  });
});

describe('LoRR 2023', () => {
  const solution = SOLUTION_2023;
  const text = JSON.stringify(solution);

  test('is recounted from the instance', () => {
    expect(audit(solution)).toMatchObject({ valid: true, steps: 4, tasksFinished: 3, warnings: [] });
    expect(audit({ ...solution, events: [], tasks: [], AllValid: 'No' })).toMatchObject({
      valid: true,
      tasksFinished: 3,
    });
  });

  test.each([
    ['zipped', zipOf({ 'out/a.json': text, '__MACOSX/out/._a.json': '' })],
    ['gzipped', gzipSync(text)],
    ['in lower case', text.toLowerCase()],
    ['with numbers in quotes', text.replace(/\d+/g, '"$&"')],
  ])('reads the same %s', (_, bytes) => {
    expect(audit(bytes)).toMatchObject({ valid: true, digest: audit(solution).digest });
  });

  test.each([
    ['a claimed count', { ...solution, numTaskFinished: 4 }, ['task', 4]],
    ['an action that hits a wall', withItem(solution, 'actualPaths', 0, 'F,F,R,F'), ['obstacle', 4, 0]],
    ['an action that leaves the map', withItem(solution, 'actualPaths', 2, 'F,R,F,F'), ['off-map', 1, 2]],
    ['an action that arrives early', withItem(solution, 'actualPaths', 1, 'F,F,F,R'), ['task', 2, 1]],
    ['a start', withItem(solution, 'start', 0, [0, 1, 'E']), ['start', 0, 0]],
    ['a start heading', withItem(solution, 'start', 2, [3, 5, 'S']), ['start', 0, 2]],
    ['a listed task', withItem(solution, 'tasks', 1, [1, 2, 3]), ['task', 3, 1]],
  ])('fails on %s', (_, changed, fault) => {
    expect(faultsOf(audit(changed))[0]).toEqual(fault);
  });

  test('warns of an action that the planner did not propose', () => {
    const { warnings } = audit({ ...solution, plannerPaths: solution.actualPaths.with(0, 'F,F,F,R') });
    expect(warnings).toEqual([expect.stringMatching(/at step 4 agent 0 departs from plannerPaths/)]);
  });

  test('keeps a refused proposal, which is no violation', () => {
    const paths = { actualPaths: ['W', 'W', 'W'], plannerPaths: ['W', 'W', 'F'], makespan: 1 };
    const report = audit({ ...solution, ...paths, numTaskFinished: 0, events: [] });
    expect(report).toMatchObject({ valid: true, rejectedSteps: 1, warnings: [] });
    expect(report.frames[0].events.at(-1).conflicts).toMatchObject([{ kind: 'off-map', agents: [2] }]);
  });

  test.each(['hall.map', 'pool.json', 'ahead.json'])(
    'cannot be verified against %s, but shows its tasks',
    (against) => {
      const report = audit(solution, against);
      expect(report).toMatchObject({
        valid: true,
        tasksFinished: null,
        claimedTasks: 3,
        digest: audit(solution).digest,
      });
    },
  );

  test('a converted one-shot solution may list the last visit to a goal', () => {
    const events = [JSON.parse('[[0,0,"assigned"],[0,3,"finished"]]')];
    const converted = { start: [[0, 0, 'N/A']], actualPaths: ['R,R,L'], numTaskFinished: 1, events };
    expect(audit(converted, 'a.scen')).toMatchObject({ valid: true, tasksFinished: 1 });
    expect(faultsOf(audit({ ...converted, actualPaths: ['R,R,W'] }, 'a.scen'))).toEqual([['task', 3, 0]]);
  });

  test.each([
    ['2026 with the paths of 2023', { ...solution, version: '2026 LoRR' }, /"F,F,F,W" for agent 0 after tick 0/],
    ['a foreign letter', withItem(solution, 'actualPaths', 1, 'W,F,U,R'), /solution:26: .*"U" for agent 1 at step 3/],
    ['a summary without paths', { ...solution, actualPaths: [] }, /no actualPaths, so it cannot be verified/],
    ['a wrong teamSize', { ...solution, teamSize: 4 }, /solution:4: teamSize is 4/],
    ['a smaller team', { start: solution.start, actualPaths: ['W'] }, /has 1 agent, but .* has 3.*--agents 1/],
    ['a file cut short', text.slice(0, 150), /solution:1: .*cut short/],
    ['two files in a zip', zipOf({ a: text, b: text }), /holds 2 files/],
    ['a damaged zip', zipSync({ a: strToU8(text) }, { level: 0 }).with(60, 32), /checksum is wrong/],
  ])('%s is refused', (_, changed, message) => {
    expect(refusalOf(() => audit(changed))).toMatch(message);
  });

  test('a zip that declares a huge file is refused unpacked', () => {
    const zip = Buffer.from(zipSync({ a: new Uint8Array(1 << 20) }, { level: 0 }));
    const entry = zip.indexOf('PK\x01\x02');
    zip.writeUInt16LE(8, entry + 10); // deflated
    zip.writeUInt32LE(600 << 20, entry + 24);
    expect(refusalOf(() => audit(zip))).toMatch(/past the limit of 500 MB/);
  });
});

describe('LoRR 2024', () => {
  const solution = SOLUTION_2024;

  test('is recounted from the instance and the schedule, with no notice about turns', () => {
    const report = audit(solution, 'pool.json');
    expect(report).toMatchObject({ valid: true, tasksFinished: 3, warnings: [] });
    expect(report.frames[1].events.slice(0, 4).map(({ type }) => type)).toEqual(
      'task-dropped task-dropped task-assigned task-assigned'.split(' '),
    );
  });

  test('no errand finishes on a step that timed out', () => {
    const errandsIn = (letter) => {
      const actualPaths = [`F,F,${letter}`, `F,F,${letter}`, `W,W,${letter}`];
      const changed = { ...solution, actualPaths, actualSchedule: ['1:-1', '3:1', '1:-1'] };
      return audit(changed, 'pool.json').tasksFinished;
    };
    expect([errandsIn('W'), errandsIn('T')]).toEqual([1, 0]);
  });

  test.each([
    ['no time-out is counted', { numEntryTimeouts: 0 }, []],
    ['one of two is counted, and the events show which', { numEntryTimeouts: 1 }, []],
    ['both are counted', { numEntryTimeouts: 2 }, [['task', 4, 1]]],
  ])('a T for everyone is no action, not a time-out, unless counted as one: %s', (_, counts, faults) => {
    const actualPaths = ['W,W,T,T', 'F,F,T,T', 'W,W,T,T'];
    const tasks = { actualSchedule: ['1:-1', '4:1', '1:-1'], events: [[4, 1, 1, 1]], tasks: [], numTaskFinished: null };
    expect(faultsOf(audit({ ...solution, ...counts, ...tasks, actualPaths, makespan: 4 }, 'pool.json'))).toEqual(
      faults,
    );
  });

  test.each([
    ['a claimed count', { ...solution, numTaskFinished: 2 }, ['task', 5]],
    ['a task that is not released', withItem(solution, 'actualSchedule', 1, '1:6,2:1'), ['task', 1, 1]],
    ['a task that another holds', withItem(solution, 'actualSchedule', 1, '1:0,2:1'), ['task', 1, 1]],
    ['a task dropped after its first errand', withItem(solution, 'actualSchedule', 0, '1:0,2:3'), ['task', 2, 0]],
    ['a task done twice', withItem(solution, 'actualSchedule', 1, '1:2,2:1,4:-1,5:1'), ['task', 5, 1]],
    ['an invented event', { ...solution, events: [...solution.events, [5, 1, 3, 1]] }, ['task', 5, 1]],
    ['a listed task', withItem(solution, 'tasks', 4, [4, 2, [0, 4]]), ['task', 3]],
  ])('fails on %s', (_, changed, fault) => {
    expect(faultsOf(audit(changed, 'pool.json'))[0]).toEqual(fault);
  });

  test('cannot be verified without its schedule', () => {
    const report = audit({ ...solution, actualSchedule: undefined }, 'pool.json');
    expect(report).toMatchObject({ valid: true, tasksFinished: null, claimedTasks: 3 });
    expect(report.warnings).toEqual([expect.stringMatching(/cannot be verified.*actualSchedule/)]);
  });
});

describe('the sense of U and D', () => {
  const fourWay = (row, path, more) => ({
    actionModel: 'MAPF',
    start: [[row, 0, 'N/A']],
    actualPaths: [path],
    ...more,
  });

  test.each([
    ['natural where only that fits', fourWay(0, 'D,D'), {}, 2, null],
    ["PlanViz's where only that fits", fourWay(0, 'U,U'), {}, 2, null],
    ['said aloud where both fit', fourWay(1, 'U'), {}, 0, /both senses .* fit/],
    ['said aloud where neither fits', fourWay(0, 'U,D,D'), {}, 1, /neither sense/],
    ['the stated one where both fit', fourWay(1, 'U', { verticalSense: 'planviz' }), {}, 2, null],
    ['not the stated one if that misfits', fourWay(0, 'D', { verticalSense: 'planviz' }), {}, 1, /do not fit/],
    ['the stated one of an invalid log', fourWay(0, 'D', { verticalSense: 'planviz', AllValid: 'No' }), {}, -1, null],
    ["the user's", fourWay(0, 'U'), { vertical: 'natural' }, -1, null],
  ])('is %s', (_, solution, options, lastRow, warning) => {
    const { frames, warnings } = audit(solution, 'hall.map', options);
    expect(frames.at(-1).state.y[0]).toBe(lastRow);
    expect(warnings).toEqual(warning === null ? [] : [expect.stringMatching(warning)]);
  });
});
