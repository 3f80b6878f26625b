import { describe, expect, test } from 'vitest';
import { describeStall } from '../../src/events/folds/stalls.js';
import { agentHistory } from '../../src/replay/inspect/histories.js';
import { agentMoment } from '../../src/replay/inspect/moments.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { loggedRun, scratchFile } from '../support/logs.js';

// Agent 0 stands on the only bridge, and agent 1 shuttles across it.
const HALLS = gridOf('...@...', '.......', '...@...');
const BRIDGE = instanceOf(HALLS, [10, 0], [2, 6, 14, 0]);
const stallOf = async (instance, options) =>
  (await runToEnd(instance, { planner: 'pibt', steps: 700, ...options })).summary.stall;

describe('a stall is put down to a breakdown', () => {
  test('on a bridge', async () => {
    const stall = await stallOf(BRIDGE, { breakdowns: ['0@1-'] });
    expect(stall).toMatchObject({ agents: [1], cause: 'breakdown', heldAgents: [0] });
    expect(describeStall(stall)).toMatch(/the breakdown of agent 0 makes this unavoidable$/);
  });

  test('on a goal, and not to one elsewhere', async () => {
    const instance = instanceOf(gridOf('.....', '.....', '.....'), [7, 0, 14], [1, 7, 2]);
    expect(await stallOf(instance, { breakdowns: ['0@1-', '2@1-'] })).toMatchObject({ agents: [1], heldAgents: [0] });
  });

  test('of the only agent with work left', async () => {
    const instance = instanceOf(gridOf('.....', '.....'), [0, 5], [4, 9], { kind: 'greedy' });
    expect(await stallOf(instance, { breakdowns: ['0@2-'] })).toMatchObject({ agents: [0], cause: 'breakdown' });
  });

  test('that leaves nobody to take a task from the pool', async () => {
    const instance = instanceOf(gridOf('...'), [0], [1, 2], { kind: 'pool', poolSize: 1 });
    const planner = scratchFile(
      'idle.mjs',
      'export default () => ({ assigns: true, plan: (view) => ({ next: view.positions }) });',
    );
    expect(await stallOf(instance, { planner, steps: 250, breakdowns: ['0@1-'] })).toMatchObject({
      cause: 'breakdown',
    });
  });
});

describe('there is no stall', () => {
  test('in a broken agent that is in nobody’s way', async () => {
    const instance = instanceOf(gridOf('.....', '.....'), [0, 5], [4, 9, 0, 5]);
    expect(await stallOf(instance, { breakdowns: ['0@1-'] })).toBeNull();
  });

  test('in the wait for a breakdown that ends in time', async () => {
    expect(await stallOf(BRIDGE, { breakdowns: ['0@1-206'] })).toBeNull();
  });

  test('in short delays that leave few steps to move in', async () => {
    const instance = instanceOf(gridOf('.'.repeat(30)), [0], [29]);
    expect(await stallOf(instance, { delay: '0.97:20-30', steps: 2000 })).toBeNull();
  });
});

describe("a stall is the planner's", () => {
  test('if there is a way round the broken agent', async () => {
    const instance = instanceOf(gridOf('.....', '.@@@.', '.....'), [2, 0], [14, 4]);
    const stall = await stallOf(instance, { breakdowns: ['0@1-'] });
    expect([stall.agents, stall.cause]).toEqual([[1], undefined]);
  });

  test('if it stands still between delays', async () => {
    const planner = scratchFile('still.mjs', 'export default () => ({ plan: (view) => ({ next: view.positions }) });');
    const stall = await stallOf(BRIDGE, { planner, steps: 400, delay: '0.1:1-4' });
    expect(stall).toEqual({ step: 1, cell: expect.any(Array), agents: [0, 1] });
  });
});

test('the steps that an agent is held are counted apart from lost time, and inspect tells of them', async () => {
  const instance = instanceOf(gridOf('.'.repeat(12)), [1, 0], [11, 10]);
  const { path, summary } = await loggedRun(instance, { planner: 'pibt', steps: 9, breakdowns: ['0@3-6'] });
  await withLog(path, async (log) => {
    const holds = { delayedSteps: 0, brokenSteps: 4, stoppedSteps: summary.holds.stoppedSteps };
    expect(await summarise(log)).toMatchObject({ holds, lostSteps: 4 });
    const history = await agentHistory(log, 0);
    expect(history.facts).toMatchObject({ stepsHeld: 4, lostSteps: 0 });
    expect(history.events).toContainEqual({ step: 3, text: 'agent 0 is broken down through step 6' });
    const moment = await agentMoment(log, 1, 3);
    expect(moment.chain).toMatchObject({ agents: [1, 0], end: 'held' });
    expect(moment.events).toContainEqual({ step: 3, text: 'agent 1 is stopped from going east' });
  });
});

test('the pool gives no task to an agent that has broken down', async () => {
  const instance = instanceOf(gridOf('.....', '.....'), [0, 9], [0, 1, 2], { kind: 'pool', poolSize: 3 });
  const { frames } = await runToEnd(instance, { planner: 'pibt', steps: 6, breakdowns: ['0@1-4'] });
  expect(frames.map(({ state }) => state.tasks.get(0) !== null).slice(0, 4)).toEqual([false, false, false, false]);
  expect(frames[4].events).toContainEqual(expect.objectContaining({ type: 'task-assigned', agent: 0 }));
});
