import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coordinatesOf } from '../../src/domain/grid.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { diffLogs } from '../../src/replay/diff.js';
import { agentHistory, cellHistory, taskHistory } from '../../src/replay/inspect/histories.js';
import { agentMoment, cellMoment, stepStory } from '../../src/replay/inspect/moments.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { lmapf } from '../support/command.js';
import { FROZEN } from '../support/frozen-logs.js';
import { anyInstance, gridOf, instanceOf } from '../support/instances.js';
import { loggedRun, scriptedPlanner } from '../support/logs.js';

// 0 1 2 3 4     Agent 0 goes from cell 0 to 3 and back, and agent 1 from 9 to 5 and back.
// 5 6 7 8 9
// # # # # 14
const hall = instanceOf(gridOf('.....', '.....', '@@@@.'), [0, 9], [3, 5, 0, 9]);
const SCRIPT = [
  [1, 8],
  [2, 8],
  [3, 8],
  [2, 8],
  [1, 8],
  [0, 7],
  [1, 6],
  [2, 5],
];

function scripted(script, instance = hall) {
  return loggedRun(instance, { planner: scriptedPlanner(...script), steps: script.length, onConflict: 'wait' });
}

function diffOf(a, b, movesOnly) {
  return withLog(a.path, (logA) => withLog(b.path, (logB) => diffLogs(logA, logB, movesOnly)));
}

describe('diff', () => {
  test('names the first step and agent, draws the place, and gives both outcomes', async () => {
    const a = await scripted(SCRIPT);
    const b = await scripted([...SCRIPT.slice(0, 4), [1, 7], [0, 7], [0, 7], [0, 7]]);
    const { status, stdout } = lmapf(['diff', a.path, b.path]);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /^first divergence: step 5, agent 1 \(moves\)\n.*agent 1 waits at \(3,1\)\n.*agent 1 goes west to \(2,1\)/,
    );
    expect(stdout).toContain(
      ['  x=   0  1  2  3  4', '  y=0  .  .  0  .  .', '  y=1  .  .  . [1] .', '  y=2  #  #  #  #  .'].join('\n'),
    );
    expect(stdout).toContain('tasks finished  3 -> 2 (-1, -33.3%)');
    const same = lmapf(['diff', a.path, a.path, '--json']);
    expect([same.status, same.json.identical, same.json.firstDivergence]).toEqual([0, true, null]);
  });

  test('compares guidance only where both logs hold it', async () => {
    const run = (options) => loggedRun(builtInInstance(1), { steps: 10, ...options });
    // Alone on the map, pibt and ptfo both take shortest paths, but only ptfo has an OCPG.
    const [guided, plain] = [await run({ planner: 'ptfo' }), await run({ planner: 'pibt' })];
    expect((await diffOf(guided, plain)).firstDivergence).toMatchObject({ step: 1, agent: 0, type: 'ocpg-updated' });
    expect((await diffOf(guided, plain, true)).firstDivergence?.type).not.toBe('ocpg-updated');
    const brief = await run({ planner: 'ptfo', record: 'moves' });
    expect(await diffOf(guided, brief)).toMatchObject({ identical: true, guidanceCompared: false });
  });

  test('does not claim to compare guidance with a planner that gives none', async () => {
    const run = (planner) => loggedRun(builtInInstance(20), { steps: 10, planner });
    const [guided, plain] = [await run('ptfo'), await run('pibt')];
    expect(lmapf(['diff', plain.path, guided.path, '--json']).json).toMatchObject({
      guidanceCompared: false,
      firstDivergence: { type: 'moves' },
    });
    expect(lmapf(['diff', guided.path, plain.path]).stdout).toMatch(/^compared +moves and tasks$/m);
    expect(lmapf(['diff', guided.path, guided.path]).stdout).toMatch(/^compared +moves, tasks and guidance$/m);
  });

  test.each([
    ['end', { step: 6 }, hall, 5],
    ['instance', { step: 0, a: '(0,2) is blocked' }, { ...hall, grid: gridOf('.....', '.....', '.@@@.') }],
    ['start', { step: 0, agent: 1 }, { ...hall, starts: Int32Array.of(0, 4) }],
    ['task-assigned', { step: 4, agent: 0 }, instanceOf(hall.grid, [0, 9], [3, 5, 1, 9])],
  ])('reports a different %s', async (type, expected, instance, steps = 8) => {
    const { identical, firstDivergence } = await diffOf(
      await scripted(SCRIPT),
      await scripted(SCRIPT.slice(0, steps), instance),
    );
    expect([identical, firstDivergence]).toMatchObject([false, { type, ...expected }]);
  });
});

describe('inspect', () => {
  test('sums up a run worked out by hand', async () => {
    const summary = await withLog((await scripted(SCRIPT)).path, summarise);
    // Alone, agent 0 finishes at steps 3 and 6, and agent 1 at steps 4 and 8.
    expect(summary.bound).toEqual({ tasks: 4, share: 0.75, exact: true });
    expect(summary.periods.map(({ throughput }) => throughput)).toEqual([0, 0, 1, 0, 0, 1, 0, 1]);
    expect(summary.congestedCells).toEqual([{ cell: [3, 1], waits: 4 }]);
    expect(summary.stuckAgents).toEqual([{ agent: 1, cell: [4, 1], firstStep: 1, lastStep: 5 }]);
    // Agent 1 waits four times, and every other move is on a shortest path.
    expect(summary).toMatchObject({ lostSteps: 4, costliestCells: [{ cell: [3, 1], lostSteps: 4 }], jams: [] });
  });

  test('sums up only the steps from --from to --to', async () => {
    const { path } = await scripted(SCRIPT);
    const inspect = (...flags) => lmapf(['inspect', path, '--json', ...flags]).json;
    expect(inspect('--from', 4, '--to', 7)).toMatchObject({
      ...{ fromStep: 3, steps: 7, tasksFinished: 1, throughput: 0.25, lostSteps: 2, damage: null },
    });
    expect(inspect('--to', 3)).toMatchObject({ steps: 3, tasksFinished: 1, lostSteps: 2 });
    expect(inspect('--from', 0, '--to', 99)).toEqual(inspect());
    expect(inspect('--agent', 1, '--from', 5)).toMatchObject({ start: [3, 1], waits: 1, lostSteps: 1 });
    expect(inspect('--cell', '3,1', '--to', 4)).toMatchObject({ waits: 3, lostSteps: 3 });
  });

  test('finds the standstills that following every agent at every step would', async () => {
    const property = fc.asyncProperty(anyInstance(), fc.constantFrom('four-way', 'turns'), async (instance, model) => {
      const { path, frames } = await loggedRun(instance, { planner: 'pibt', steps: 40, model });
      const longest = Array.from(instance.starts, (start, agent) => {
        let anchor = coordinatesOf(instance.grid, start);
        let [length, best] = [0, null];
        for (const { events, state } of frames) {
          const [x, y] = [state.x[agent], state.y[agent]];
          const arrived = events.some((event) => event.type.endsWith('finished') && event.agent === agent);
          const left = Math.abs(x - anchor[0]) + Math.abs(y - anchor[1]) > 1;
          if (left || arrived || state.goals[agent] < 0) [anchor, length] = [[x, y], 0];
          else if (++length > (best?.length ?? 2)) best = { length, agent, cell: anchor, lastStep: state.step };
        }
        return best ?? [];
      });
      const expected = longest.flat().sort((a, b) => b.length - a.length);
      expect((await withLog(path, summarise)).stuckAgents).toEqual(
        expected.slice(0, 5).map(({ length, ...rest }) => ({ ...rest, firstStep: rest.lastStep - length + 1 })),
      );
    });
    await fc.assert(property, { numRuns: 40 });
  });

  test('estimates the bound where traffic decides who gets which task', async () => {
    const { path } = await scripted(SCRIPT, { ...hall, rule: { kind: 'greedy' } });
    // Three tasks took 3 + 3 + 8 steps, and needed 3 + 3 + 4.
    expect((await withLog(path, summarise)).bound).toEqual({ tasks: 4, share: 0.75, exact: false });
  });

  test('tells of an agent, a task and a cell', async () => {
    await withLog((await scripted(SCRIPT)).path, async (log) => {
      const agent = await agentHistory(log, 1);
      expect(agent.facts).toMatchObject({ start: [4, 1], end: [0, 1], tasksFinished: 1, moves: 4, waits: 4 });
      expect(agent.events).toEqual([
        { step: 1, text: 'agent 1 gets task 1, to (0,1)' },
        { step: 2, text: 'agent 1 waits at (3,1) for 4 steps' },
        { step: 8, text: 'agent 1 finishes task 1' },
      ]);
      expect((await taskHistory(log, 1)).facts).toMatchObject({
        agent: 1,
        stepsTaken: 8,
        stepsWithoutTraffic: 4,
        waits: 4,
      });
      expect((await cellHistory(log, [1, 0])).facts).toMatchObject({ visits: 3, leftEast: 2, leftWest: 1, waits: 0 });
      expect((await agentMoment(log, 0, 4)).facts).toMatchObject({
        position: [3, 0],
        task: 2,
        goal: [0, 0],
        stepsToGoal: 3,
      });
      expect((await cellMoment(log, [2, 1], 6)).events).toEqual([{ step: 6, text: 'agent 1 goes west to (2,1)' }]);
      expect((await stepStory(log, 3)).facts).toMatchObject({ moved: 1, waiting: 1, tasksFinished: 1 });
    });
  });

  test('shows a rejected step with its conflict and the place', async () => {
    const { path } = await scripted([
      [1, 8],
      [2, 3],
      [3, 3],
      [3, 2],
    ]);
    const { json } = lmapf(['inspect', path, '--step', 3, '--json']);
    expect(json).toMatchObject({ moved: 0, waiting: 2, conflicts: 1 });
    expect(json.events[0].text).toContain('vertex: agents 0 and 1 are both at (3,0)');
    expect(json.picture).toContain('y=0  .  .  0 [1] .');
  });

  test('shows the conflicts of moves that an imported solution carried out', async () => {
    await withLog(join(FROZEN, 'imported-invalid.lmapf'), async (log) => {
      const swap = { step: 2, text: 'the move is invalid: swap: agents 0 and 1 swap (1,0) and (2,0)' };
      expect(await stepStory(log, 2)).toMatchObject({ facts: { conflicts: 1 }, events: [swap] });
      expect((await agentMoment(log, 1, 2)).events).toContainEqual(swap);
      expect((await agentHistory(log, 1)).events).toContainEqual(swap);
    });
  });

  test('refuses what the log does not hold', async () => {
    const { path } = await scripted(SCRIPT);
    for (const [flags, message] of [
      [['--step', 9], 'it holds steps 1 to 8'],
      [['--agent', 2], 'agents 0 to 1'],
      [['--task', 50], 'no task 50'],
      [['--cell', '1,4'], 'x and y look swapped'],
      [['--task', 1, '--agent', 1], 'give one of'],
      [['--from', 9], 'has no step 9'],
      [['--from', 5, '--to', 4], '--from 5 is after --to 4'],
      [['--from', 2, '--step', 3], 'not with --step'],
      [['--capacity', '--agent', 0], 'only for the summary'],
    ]) {
      expect(lmapf(['inspect', path, ...flags])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    }
  });
});
