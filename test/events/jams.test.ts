import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Action } from '../../src/domain/actions.js';
import { Blocking } from '../../src/events/folds/blocking.js';
import { floorOf } from '../../src/events/folds/floor.js';
import { JamWatch } from '../../src/events/folds/jams.js';
import { LostTime } from '../../src/events/folds/lost-time.js';
import { reduce } from '../../src/events/reducer.js';
import { initialState } from '../../src/events/state.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { lmapf } from '../support/command.js';
import { COMB, populated, TWO_ROOMS } from '../support/floors.js';
import { anyInstance, gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { loggedRun } from '../support/logs.js';
import { plainLosses } from '../support/losses.js';

const LETTERS = { '.': 'wait', E: 'east', S: 'south', W: 'west', N: 'north', F: 'forward', R: 'clockwise' };

/** Each agent is given its goal (or none, for -1), and then follows a script with a letter for each in each step. */
function scripted(grid, starts, goals, steps, headings = null) {
  const initial = { ...initialState(instanceOf(grid, starts, [])), headings };
  let state = initial;
  const frames = steps.map((letters, index) => {
    const step = index + 1;
    const assigned = goals.flatMap((goal, agent) =>
      step > 1 || goal < 0 ? [] : { type: 'task-assigned', step, agent, task: agent, errands: [goal] },
    );
    const actions = Uint8Array.from(letters, (letter) => Action[LETTERS[letter]]);
    const events = [...assigned, { type: 'moves', step, actions, jumps: [], timedOut: false }];
    state = reduce(state, events);
    return { events, state };
  });
  return { grid, initial, frames };
}

function lossesOf({ grid, initial, frames }, stepsPerAction = 1) {
  const losses = [];
  const charge = (agent, step, cell, lost) => losses.push({ agent, step, cell, lost });
  const lostTime = new LostTime(floorOf(grid, stepsPerAction), initial, charge);
  for (const frame of frames) lostTime.observe(frame);
  lostTime.settle();
  return losses.sort((a, b) => a.step - b.step || a.agent - b.agent);
}

function jamsOf({ grid, initial, frames }) {
  const watch = new JamWatch(floorOf(grid), initial);
  for (const frame of frames) watch.observe(frame);
  watch.endPeriod();
  return watch.jams();
}

async function summaryOf(instance, options) {
  return withLog((await loggedRun(instance, { record: 'moves', ...options })).path, summarise);
}

describe('lost time', () => {
  test('is what a flood for each goal gives, step by step', async () => {
    const property = fc.asyncProperty(anyInstance(), async (instance) => {
      const { frames } = await runToEnd(instance, { planner: 'pibt', steps: 75 });
      const losses = lossesOf({ grid: instance.grid, initial: initialState(instance), frames });
      expect(losses).toEqual(plainLosses(instance, frames));
    });
    await fc.assert(property, { numRuns: 60 });
  });

  test('charges nothing for the way round a wall, and two for a step into a trap', () => {
    const run = (letters) => lossesOf(scripted(gridOf('....', '.@@.', '..@.'), [8], [11], [...letters]));
    expect(run('NNEEESS')).toEqual([]);
    expect(run('EWNNEEESS')).toEqual([{ agent: 0, step: 1, cell: 8, lost: 2 }]);
  });

  test('goes by Manhattan distances on a vast floor, where the way round a wall counts as lost', () => {
    const grid = gridOf('.@'.padEnd(500, '.'), ...Array(499).fill('.'.repeat(500)));
    expect(lossesOf(scripted(grid, [0], [2], [...'SEEN']))).toEqual([{ agent: 0, step: 1, cell: 0, lost: 2 }]);
  });

  test('forgives the turns that are needed, and no others', () => {
    const run = (letters) => lossesOf(scripted(gridOf('...'), [2], [0], [...letters], Uint8Array.of(0)));
    expect(run('RRFF')).toEqual([]);
    expect(run('RRRRRRFF').map(({ lost }) => lost)).toEqual([2, 2]);
  });

  test('forgives the ticks that an action takes', () => {
    const run = (letters) => lossesOf(scripted(gridOf('....'), [0], [3], [...letters]), 3);
    expect(run('..E..E..E')).toEqual([]);
    expect(run('..E...E..W').map(({ lost }) => lost)).toEqual([1, 6]);
  });
});

describe('a chain', () => {
  const lane = gridOf('......');
  test.each([
    ['a stand-off', [0, 1, 2], [5, 5, 0], '...', { agents: [0, 1, 2], end: 'cycle', cycle: [1, 2] }],
    ['a push', [0, 1], [5, 0], 'EE', { agents: [0, 1], end: 'cycle', cycle: [0, 1] }],
    ['an agent without a task', [0, 1], [5, -1], '..', { agents: [0, 1], end: 'idle' }],
    ['an agent that dawdles', [0, 1], [5, 5], '..', { agents: [0, 1], end: 'free' }],
    ['one that takes the cell first', [0, 2], [5, 0], '.W', { agents: [0, 1], end: 'moving' }],
    ['itself, in a convoy', [0, 1], [5, 5], 'EE', { agents: [0], end: 'moving' }],
  ])('ends at %s', (_name, starts, goals, letters, chain) => {
    const { initial, frames } = scripted(lane, starts, goals, [letters]);
    const blocking = new Blocking(floorOf(lane), starts.length);
    expect(blocking.lookAt(initial, frames[0]).chainFrom(0)).toMatchObject(chain);
  });
});

describe('jams', () => {
  const repeated = (steps, times) => Array(times).fill(steps).flat();

  test('agents that shuffle head to head are one, from the step at which they meet', () => {
    const steps = ['EW.', 'EW.', ...repeated(['EE.', 'WW.'], 79), '...'];
    const [jam, ...others] = jamsOf(scripted(gridOf('......', '@@@@@@', '......'), [0, 5, 12], [5, 0, -1], steps));
    expect(others).toEqual([]);
    expect(jam).toMatchObject({ from: 3, to: 161, cleared: false, agents: [0, 1] });
    expect(jam.origin.agents.toSorted()).toEqual([0, 1]);
    expect(jam.cells.map(String).toSorted()).toEqual(['2,0', '3,0']);
  });

  test('a jam that clears keeps its last step', () => {
    const grid = gridOf('.'.repeat(100));
    const [jam] = jamsOf(scripted(grid, [0, 1], [98, 99], [...repeated(['..'], 128), ...repeated(['EE'], 90)]));
    expect(jam).toMatchObject({ from: 1, to: 128, cleared: true, lostSteps: 256 });
  });

  test('an agent that its planner parks loses time, and is no jam', () => {
    const parked = scripted(gridOf('......', '......'), [0, 6], [5, 11], repeated(['..'], 200));
    expect([lossesOf(parked).length, jamsOf(parked)]).toEqual([400, []]);
  });

  test('a planner that parks many agents makes no jam, though some stand behind others', () => {
    const grid = gridOf(...Array(6).fill('........'));
    const starts = [0, 8, 9, 16, 24, 25, 32, 40];
    const parked = scripted(grid, starts, [7, 15, 15, 23, 31, 24, 39, 47], repeated(['........'], 200));
    expect(jamsOf(parked)).toEqual([]);
  });

  test.each([0, 1])('the worst of a crowd at a passage has its heart in the passage (seed %i)', async (seed) => {
    const { jams } = await summaryOf(populated(TWO_ROOMS, 40, seed), { planner: 'pibt', steps: 500, seed });
    expect(jams[0].cell).toEqual([expect.toSatisfy((x) => x >= 8 && x <= 15), 4]);
  });

  test.each([0, 1, 2])('the first lock in a dead end is placed and dated as the stall is (seed %i)', async (seed) => {
    const { jams, stall } = await summaryOf(populated(COMB, 12, seed), { steps: 900, seed });
    const [first] = jams.filter(({ cleared }) => !cleared).sort((a, b) => a.from - b.from);
    expect(first.cell[0]).toBe(stall.cell[0]);
    expect(Math.abs(first.from - stall.step)).toBeLessThan(20);
  });

  test.each(['four-way', 'turns'])('a fleet that flows has none (%s)', async (model) => {
    const { jams, lostSteps } = await summaryOf(builtInInstance(20), { steps: 500, model });
    expect(jams).toEqual([]);
    expect(lostSteps).toBeGreaterThan(0);
  });

  test('inspect lists them, and its hint leads to the agents that block each other', async () => {
    const { path } = await loggedRun(populated(COMB, 12), { steps: 400 });
    const { stdout } = lmapf(['inspect', path]);
    const [, one, other, hint] = /began with agents (\d+) and (\d+) at .*; see (.*)/.exec(stdout);
    const { chain } = lmapf(['inspect', path, ...hint.split(' '), '--json']).json;
    expect(chain).toMatchObject({ end: 'cycle', cycle: [+one, +other] });
    expect(lmapf(['inspect', path, ...hint.split(' ')]).stdout).toContain(
      `${one} and ${other} are in each other's way`,
    );
    expect(lmapf(['inspect', path, '--from', 300, '--json']).json.jams[0]).toMatchObject({ from: 300, to: 400 });
  });
});
