import { describe, expect, test } from 'vitest';
import { lmapf } from '../support/command.js';
import { auditAgainst, configOf2026, FIELD_FILES, SOLUTION_2026 as SOLUTION } from '../support/field-files.js';
import { refusalOf, writeFiles } from '../support/files.js';

const audit = (changes, options) => auditAgainst({ ...SOLUTION, ...changes }, 'ticks.json', options);
const VALID = { valid: true, tasksFinished: 3 };

test('is recounted tick by tick, whatever the first stamp is', () => {
  expect(audit({})).toMatchObject({ ...VALID, steps: 8, warnings: [] });
  for (const stamp of [0, 1, 741946930]) {
    expect(audit({ actualSchedule: [`${stamp}:0,5:-1`, `${stamp}:1,2:2`] })).toMatchObject(VALID);
  }
});

test('takes the stamps of v3.0.0, which come one tick later', () => {
  expect(audit({ actualSchedule: ['1:0,6:-1', '1:1,7:2'] })).toMatchObject(VALID);
});

test('is recounted from the events where the schedule is left out', () => {
  expect(audit({ actualSchedule: undefined })).toMatchObject(VALID);
  expect(audit({ actualSchedule: undefined, numTaskFinished: 4 }).faults).toEqual([['task', 8]]);
});

test.each([SOLUTION.actualSchedule.with(0, '9:0,10:-1').with(1, '9:1,5:2'), undefined].map((list) => [list]))(
  'finds the ticks that a late plan leaves out of the paths, with the schedule %j',
  (actualSchedule) => {
    const events = SOLUTION.events.map(([time, ...rest]) => [time + (time > 2 ? 5 : 3), ...rest]);
    const late = { makespan: 13, events, actualSchedule, tasks: SOLUTION.tasks.with(2, [2, 5, [0, 2]]) };
    expect(audit(late)).toMatchObject({ ...VALID, steps: 13 });
    // No tick that is left out can make an errand earlier than its path.
    expect(audit({ ...late, events: events.with(3, [11, 1, 2, 1]) }).valid).toBe(false);
  },
);

const withPath = (agent, from, to) => ({
  actualPaths: SOLUTION.actualPaths.with(agent, SOLUTION.actualPaths[agent].replace(from, to)),
});

test.each([
  ['a count', { numTaskFinished: 4 }, ['task', 8]],
  ['a follower that does not wait', withPath(1, 'F 2,W 2', 'F 4'), ['vertex', 4, 0, 1]],
  ['an action during a delay', withPath(0, 'F 3,W 1', 'F 4'), ['jump', 4, 0]],
  ['a run of one tick more', withPath(1, 'F 2,W 1', 'F 2,W 2'), ['jump', 8, 1]],
  ['a segment of one tick less', withPath(1, 'W 2', 'W 1'), ['jump', 3, 1]],
  [
    'a legal move that was not planned',
    { ...withPath(0, 'R 2', 'C 2'), plannerPaths: SOLUTION.actualPaths },
    ['jump', 8, 0],
  ],
  ['a shorter makespan', { makespan: 7 }, ['task', 8]],
  ['a faster robot', { agentMaxCounter: 1 }, ['start', 0]],
])('fails on %s', (_, changes, fault) => {
  expect(audit(changes).faults[0]).toEqual(fault);
});

test('a robot may wait against its plan only where something is in its way', () => {
  const plannerPaths = withPath(1, 'F 2,W 2', 'F 4').actualPaths;
  expect(audit({ plannerPaths })).toMatchObject(VALID);
  const alone = { version: '2026 LoRR', start: [[0, 0, 'E']], actualPaths: ['[(0,0,0,0,0):(W 2)]'] };
  expect(auditAgainst({ ...alone, plannerPaths: ['[(0,0,0,0,0):(F 2)]'] }, 'plain.map').faults).toEqual([
    ['jump', 2, 0],
  ]);
});

describe('robots are squares', () => {
  /** Each robot is `x, y, runs`, facing east. */
  function faultsOf(agentSize, ...robots) {
    const files = {
      'ticks.json': configOf2026({ agentSize, teamSize: robots.length }),
      'ticks.agents': [robots.length, ...robots.map(([x, y]) => y * 6 + x)].join('\n'),
    };
    const start = robots.map(([x, y]) => [y, x, 'E']);
    const actualPaths = robots.map(([, , runs]) => `[(0,0,0,0,0):(${runs})]`);
    return auditAgainst({ version: '2026 LoRR', start, actualPaths }, 'ticks.json', { files }).faults;
  }

  test.each([
    ['that may follow in touch', 1, [3, 0, 'F 2'], [4, 0, 'F 2'], []],
    ['that may not follow round a corner', 1, [3, 0, 'W 2,F 2'], [4, 0, 'R 2,F 2'], [['vertex', 3, 0, 1]]],
    ['unless they are small', 0.5, [3, 0, 'W 2,F 2'], [4, 0, 'R 2,F 2'], []],
    ['that can then share a cell', 0.5, [3, 0, 'W 1,F 2'], [4, 0, 'F 1,W 2'], []],
    ['that meet head on', 1, [3, 0, 'W 4,F 1'], [4, 0, 'R 4,F 1'], [['swap', 5, 0, 1]]],
    ['that hit a wall as they set off', 1, [0, 1, 'F 1'], [4, 0, 'W 1'], [['obstacle', 1, 0]]],
    ['that finish a move whatever they are told', 1, [4, 0, 'F 1,R 1,F 1'], [0, 0, 'W 3'], [['off-map', 3, 0]]],
  ])('%s', (_, agentSize, first, second, faults) => {
    expect(faultsOf(agentSize, first, second)).toEqual(faults);
  });
});

test('a log keeps the verdict, and can be inspected', () => {
  const crash = { ...SOLUTION, ...withPath(1, 'F 2,W 2', 'F 4') };
  const path = writeFiles({ ...FIELD_FILES, good: JSON.stringify(SOLUTION), bad: JSON.stringify(crash) });
  const run = (line) => lmapf([...line.split(' '), '--json'], { cwd: path('.') }).json;
  for (const name of ['good', 'bad']) {
    const { digest: _, ...report } = run(`import ${name} --instance ticks.json --log ${name}.lmapf`);
    expect(run(`audit ${name}.lmapf`)).toEqual({ ...report, valid: name === 'good' });
  }
  // The three tasks took 12 ticks, and their four moves need 8.
  expect(run('inspect good.lmapf')).toMatchObject({ steps: 8, tasksFinished: 3, bound: { tasks: 5 } });
  expect(run('inspect good.lmapf --task 0')).toMatchObject({ stepsTaken: 5, stepsWithoutTraffic: 4 });
});

test.each([
  [withPath(0, 'R 2', 'X 2'), /"X 2,W 1" for agent 0 after tick 5/],
  [withPath(0, 'R 2', 'R 999999999'), /past the limit/],
  [{ makespan: 2e9 }, /past the limit/],
  [{ delayIntervals: [[[4]], []] }, /a delay of agent 0 must be/],
  [{ actualPaths: undefined }, /no actualPaths, so it cannot be verified/],
])('bad file %# is refused by name', (changes, message) => {
  expect(refusalOf(() => audit(changes))).toMatch(message);
});
