import { describe, expect, test } from 'vitest';
import { lmapf } from '../support/command.js';
import {
  arrowsOf,
  auditAgainst,
  FIELD_FILES,
  PATHS,
  RHCR_PATHS,
  scheduleOf,
  TRACKER,
  visualizerOf,
} from '../support/field-files.js';
import { refusalOf, scenarioOf, writeFiles } from '../support/files.js';

const SCENARIO = 'hall-even-1.scen';
const SOLVED = { valid: true, reading: 'one-shot', tasksFinished: 2, sumOfCosts: 6, makespan: 4, warnings: [] };
const GAVE_UP = [PATHS[0], PATHS[1].slice(0, 4)];
/** Agent 1 crosses the goal of agent 0 after that has arrived. */
const CROSSING = [PATHS[0], JSON.parse('[[5,0],[4,0],[3,0],[2,0],[3,0],[3,1]]')];

function commandIn(files) {
  const path = writeFiles({ ...FIELD_FILES, ...files });
  return (line) => lmapf(line.split(' '), { cwd: path('.') });
}

test.each([
  ['arrows', arrowsOf(PATHS), SCENARIO],
  ["MAPF-LNS2's arrows", arrowsOf(PATHS).replaceAll(': ', ':').replaceAll('\n', '\r\n\r\n'), 'problem.yaml'],
  ['visualizer text without a header', visualizerOf(PATHS), SCENARIO],
  ['a schedule in another order', scheduleOf(PATHS.toReversed(), ['right', 'left']), 'problem.yaml'],
  ['a schedule of numbered agents', scheduleOf(PATHS.toReversed(), ['agent1', 'agent0']), 'problem.yaml'],
  ['a schedule that leaves out a wait', scheduleOf(PATHS).replace(/.*x: 4\n.*\n.*t: 2\n/, ''), SCENARIO],
  ['a schedule whose cost counts positions', `cost: 8\n${scheduleOf(PATHS)}`, 'problem.yaml'],
  ['a Tracker row', '\ufeff"agents";"solution_cost";"path"\r\n"2";"6";"rr\r\nlwlu"\r\n;;\r\n', SCENARIO],
])('%s: the same plan', (_, text, against) => {
  expect(auditAgainst(text, against)).toMatchObject({
    ...SOLVED,
    digest: auditAgainst(arrowsOf(PATHS), SCENARIO).digest,
  });
});

describe('costs', () => {
  test('count to the last arrival, and not the waits after it', () => {
    const back = JSON.parse('[[0,0],[1,0],[2,0],[1,0],[2,0],[2,0],[2,0]]');
    expect(auditAgainst(arrowsOf([back, PATHS[1]]), SCENARIO)).toMatchObject({ ...SOLVED, steps: 6, sumOfCosts: 8 });
  });

  test('are taken to the ends of the paths with only a map', () => {
    expect(auditAgainst(arrowsOf(PATHS), 'plain.map')).toMatchObject({ ...SOLVED, tasksFinished: null });
  });

  test.each([
    [`statistics:\n  cost: 7\n${scheduleOf(PATHS)}`, /sum of costs of 7, but its moves give 6/],
    [`statistics:\n  makespan: 3\n${scheduleOf(PATHS)}`, /makespan of 3, but its moves give 4/],
    [`cost: 5\n${scheduleOf(PATHS)}`, /sum of costs of 5/],
    [`soc=5\n${visualizerOf(PATHS)}`, /sum of costs of 5/],
  ])('false claim %# is a violation', (text, message) => {
    expect(auditAgainst(text, SCENARIO).violations).toMatchObject([
      { kind: 'task', message: expect.stringMatching(message) },
    ]);
  });
});

describe('a plan that falls short', () => {
  test.each([
    ['arrows', arrowsOf(GAVE_UP), SCENARIO],
    ['visualizer text without a header', visualizerOf(GAVE_UP), SCENARIO],
    ['a schedule with an empty path', scheduleOf([PATHS[0], []]), 'problem.yaml'],
    ['a schedule that lacks an agent', scheduleOf([PATHS[0]]), 'problem.yaml'],
  ])('is invalid as %s', (_, text, against) => {
    expect(auditAgainst(text, against)).toMatchObject({
      violations: [{ kind: 'task', agents: [1] }],
      sumOfCosts: null,
    });
  });

  test('stays invalid through its log and both exports', () => {
    const run = commandIn({ 'a.txt': arrowsOf(GAVE_UP) });
    const { digest: _, ...report } = run(`import a.txt --instance ${SCENARIO} --log a.lmapf --json`).json;
    expect(run('audit a.lmapf --json').json).toEqual(report);
    for (const format of ['visualizer', 'lorr']) run(`export a.lmapf --format ${format} -o ${format}`);
    for (const line of ['visualizer --map plain.map', `lorr --instance ${SCENARIO}`]) {
      expect(run(`audit ${line} --json`).json.violations, line).toEqual(report.violations);
    }
  });
});

describe('the reading of text without a header', () => {
  test('is lifelong for the export of a run', () => {
    const run = commandIn({});
    const { tasksFinished } = run(`run ${SCENARIO} --steps 13 --log a.lmapf --json`).json;
    run('export a.lmapf --format visualizer -o a.txt');
    const { json, stderr } = run(`audit a.txt --instance ${SCENARIO} --json`);
    expect([json, stderr]).toMatchObject([{ valid: true, reading: 'lifelong', tasksFinished }, '']);
    expect(run(`audit a.txt --instance ${SCENARIO} --tasks one-shot`).stdout).toMatch(/invalid.*read as one-shot/s);
  });

  test('can be overruled, and is said to be a guess where nobody arrives', () => {
    expect(auditAgainst(visualizerOf(GAVE_UP), SCENARIO, { tasks: 'lifelong' })).toMatchObject({ valid: true });
    const { warnings } = auditAgainst(visualizerOf(PATHS.map((path) => path.slice(0, 2))), SCENARIO);
    expect(warnings).toEqual([expect.stringMatching(/--tasks one-shot/)]);
  });
});

describe('an agent at its goal', () => {
  test.each([arrowsOf, visualizerOf])('blocks it, unless it vanishes', (textOf) => {
    expect(auditAgainst(textOf(CROSSING), SCENARIO).faults).toEqual([['vertex', 3, 0, 1]]);
    expect(auditAgainst(textOf(CROSSING), SCENARIO, { atGoal: 'vanish' })).toMatchObject({
      valid: true,
      sumOfCosts: 7,
    });
  });

  test('vanishes only when its path ends, and leaves the numbers of the others alone', () => {
    const paths = [[[0, 3]], [...PATHS[0], [2, 0]], CROSSING[1]];
    expect(auditAgainst(arrowsOf(paths), 'plain.map', { atGoal: 'vanish' }).violations).toMatchObject([
      { step: 3, agents: [1, 2], message: 'agents 1 and 2 are both at (2,0)' },
    ]);
  });

  test('vanishes in the log too', () => {
    const run = commandIn({ 'a.txt': arrowsOf(CROSSING) });
    run(`import a.txt --instance ${SCENARIO} --at-goal vanish --log a.lmapf`);
    expect(run('audit a.lmapf --json').json).toMatchObject({ valid: true, sumOfCosts: 7, makespan: 5 });
    for (const step of [2, 3, 4, 5]) expect(run(`inspect a.lmapf --step ${step} --json`).json.conflicts).toBe(0);
  });
});

describe('a Tracker table', () => {
  const other = { 'hall-even-2.scen': scenarioOf([0, 3, 0, 2]) };

  test('is audited row by row, each against its own scenario', () => {
    const run = commandIn({
      ...other,
      'a.csv': `${TRACKER.replace(',2,rr', ',3,rr')}hall,even,2,1,1,d\nhall,even,2,2,,\n`,
    });
    for (const instance of [SCENARIO, '.']) {
      const { status, json, stderr } = run(`audit a.csv --instance ${instance} --json`);
      expect([status, json.valid, json.sumOfCosts]).toEqual([1, false, 2]);
      expect(json.rows.map(({ line, valid }) => `${line} ${valid}`)).toEqual(['2 false', '3 true', '5 true']);
      expect(stderr).toMatch(/a.csv:6: leaving out 1 row without a plan/);
    }
  });

  test('says which rows have no scenario', () => {
    const { json, stderr } = commandIn({ 'a.csv': `${TRACKER}hall,even,2,1,1,d\n` })(
      `audit a.csv --instance ${SCENARIO} --json`,
    );
    expect([json.rows.length, stderr]).toEqual([2, expect.stringMatching(/a.csv:5: 1 row .*hall-even-2.scen/)]);
  });

  test('gives up one row for an import', () => {
    expect(refusalOf(() => auditAgainst(TRACKER, SCENARIO))).toMatch(/has 2 solutions; .*--agents/);
    expect(auditAgainst(TRACKER, SCENARIO, { agents: 2 })).toMatchObject(SOLVED);
  });
});

test("RHCR's headings go east, north, west, south", () => {
  const { valid, tasksFinished, frames } = auditAgainst(RHCR_PATHS, 'plain.map');
  const { x, y, headings } = frames[1].state;
  expect([valid, tasksFinished, ...x, ...y, ...headings]).toEqual([true, null, 1, 5, 0, 1, 3, 2]);
  expect(auditAgainst(RHCR_PATHS, 'grid.csv')).toMatchObject({ valid: true, tasksFinished: null });
  expect(auditAgainst(RHCR_PATHS.replace('1,1,2', '1,2,2'), 'plain.map').faults).toEqual([['jump', 2, 0]]);
});

test.each([
  [arrowsOf(PATHS).replace('Agent 1', 'Agent 2'), 'plain.map', /solution:2: this line should begin "Agent 1:"/],
  [arrowsOf(PATHS).slice(0, -6), 'plain.map', /solution:2: agent 1 has "\(1" at time 4/],
  [RHCR_PATHS.replace('2', '3'), 'plain.map', /the team size is 3, but the file has 2 paths/],
  ['1\n0,-1,0;0,-1,999999999;', 'plain.map', /solution:2: .*past the limit/],
  [scheduleOf(PATHS, ['left', 'wrong']), 'problem.yaml', /no agent named "wrong"/],
  [scheduleOf(PATHS).replace('t: 1', 't: 0'), 'problem.yaml', /solution:6: .* has time 0 after time 0/],
  [scheduleOf(PATHS).replace('x: 1', 'x: 0.5'), 'problem.yaml', /solution:6: x must be a whole number/],
  [FIELD_FILES['problem.yaml'], 'plain.map', /an instance, not a solution/],
  [TRACKER, 'plain.map', /name the scenario/],
  ['agents,path\n2,"rr\nlx"', SCENARIO, /solution:3: agent 1 has "x" at step 2/],
  ['agents,path\n2,rr', SCENARIO, /solution:2: agents is 2, but the plan has 1 line/],
  ['agents,path\n2,"rr', SCENARIO, /a quote is not closed/],
])('bad file %# is refused by name', (text, against, message) => {
  expect(refusalOf(() => auditAgainst(text, against))).toMatch(message);
});
