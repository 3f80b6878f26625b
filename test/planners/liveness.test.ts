import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freeCells } from '../../src/domain/grid.js';
import { distancesTo, neighboursOf } from '../../src/planner.js';
import { buildGraph } from '../../src/planners/core/graph.js';
import { surveyFloor } from '../../src/planners/lifelong/floor.js';
import { Pathfinder } from '../../src/planners/lifelong/pathfinder.js';
import { Script } from '../../src/planners/lifelong/script.js';
import { createRun } from '../../src/runs/run.js';
import { anyNarrowFloor, gridOf, instanceOf, runToEnd } from '../support/instances.js';
import { reachableByBruteForce } from '../support/joint-states.js';

/** A floor with any number of agents, but most often with only a few cells left empty. */
const anyCrowd = (maxCells) =>
  anyNarrowFloor(maxCells).chain((grid) => {
    const cells = [...freeCells(grid)];
    const holes = fc.oneof(fc.nat(4), fc.nat(cells.length - 1));
    return fc
      .tuple(fc.shuffledSubarray(cells, { minLength: cells.length }), holes)
      .map(([order, empty]) => ({ grid, cells, starts: order.slice(Math.min(empty, cells.length - 1)) }));
  });

test('an escort finds a way exactly where a search of all joint states does', () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(anyCrowd(12), ({ grid, cells, starts }) => {
      const graph = buildGraph(grid);
      const { bridges } = surveyFloor(grid, graph);
      const occupants = new Int32Array(graph.size).fill(-1);
      for (const [agent, cell] of starts.entries()) occupants[graph.nodeOf[cell]] = agent;
      const reachable = reachableByBruteForce(grid, starts, 0);
      for (const goal of cells) {
        const distances = distancesTo(grid, goal);
        const route = [starts[0]];
        while (route.at(-1) !== goal) {
          route.push(neighboursOf(grid, route.at(-1)).find((next) => distances[next] < distances[route.at(-1)]));
        }
        const script = new Script(graph, occupants, false);
        const arrives = new Pathfinder(graph, bridges, script).follow(route.map((cell) => graph.nodeOf[cell]));
        expect(arrives).toBe(reachable.has(goal));
        if (arrives) expect(script.occupantOf(graph.nodeOf[goal])).toBe(0);
        verdicts.add(arrives);
      }
    }),
    { numRuns: 150 },
  );
  expect(verdicts.size).toBe(2);
});

describe.each(['four-way', 'turns'])('ptfo-plus, %s', (model) => {
  test('finishes every task that any moves could, and the others are reported as a stall', async () => {
    const tasksEach = 2;
    const outcomes = new Set();
    const picks = fc.array(fc.nat(), { minLength: 20, maxLength: 20 });
    await fc.assert(
      fc.asyncProperty(anyCrowd(10), picks, fc.boolean(), async ({ grid, cells, starts }, choices, isFair) => {
        const reachable = starts.map((_, agent) => [...reachableByBruteForce(grid, starts, agent)]);
        const goals = choices.slice(0, starts.length * tasksEach).map((choice, line) => {
          const among = isFair ? reachable[line % starts.length] : cells;
          return among[choice % among.length];
        });
        const possible = starts.map((_, agent) => {
          const own = goals.filter((_, line) => line % starts.length === agent);
          return [...own, -1].findIndex((goal) => !reachable[agent].includes(goal));
        });
        const instance = instanceOf(grid, starts, goals, { kind: 'roundrobin_fixed' });
        const { summary, frames } = await runToEnd(instance, { planner: 'ptfo-plus', model, steps: 900 });
        const isLive = possible.every((count) => count === tasksEach);
        expect(summary.status).toBe('finished');
        expect([...frames.at(-1).state.finishedBy]).toEqual(possible);
        expect(summary.stall === null).toBe(isLive);
        outcomes.add(isLive);
      }),
      { numRuns: 30 },
    );
    expect(outcomes.size).toBe(2);
  });

  test('backs two agents out of a long lane to change places, before that counts as a stall', async () => {
    const grid = gridOf(`${'@'.repeat(34)}.@@@`, '.'.repeat(38));
    const instance = instanceOf(grid, [40, 41], [75, 38], { kind: 'roundrobin' });
    const { frames, summary } = await runToEnd(instance, { planner: 'ptfo-plus', model, steps: 260 });
    expect(summary.stall).toBeNull();
    expect(Math.min(...frames.at(-1).state.finishedBy)).toBeGreaterThan(0);
  });

  test('keeps two agents shuttling past each other in a lane with one passing place', async () => {
    const instance = instanceOf(gridOf('.....', '@@.@@'), [0, 4], [4, 0, 0, 4]);
    const summary = await createRun(instance, { planner: 'ptfo-plus', model, steps: 400 }).start();
    expect(summary.stall).toBeNull();
    expect(summary.lateThroughput).toBeGreaterThan(model === 'turns' ? 0.15 : 0.37);
  });
});
