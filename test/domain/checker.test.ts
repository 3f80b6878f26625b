import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Action, actionFor } from '../../src/domain/actions.js';
import { MoveChecker } from '../../src/domain/move-checker.js';
import { anyInstance, gridOf, runToEnd } from '../support/instances.js';

const posesOf = (points, headings = null) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y), headings });

function check(grid, from, to) {
  const actions = to.map(([x, y], agent) => actionFor(x - from[agent][0], y - from[agent][1]));
  const jumps = to.flatMap((point, agent) => (actions[agent] === Action.jump ? [agent, ...point] : []));
  return new MoveChecker(grid).check(1, posesOf(from), { actions, jumps });
}

/** The rules of paper §2, pair by pair. */
function faultsByDefinition(grid, from, to) {
  const faults = new Set();
  const same = (a, b) => String(a) === String(b);
  const onMap = ([x, y]) => x >= 0 && y >= 0 && x < grid.width && y < grid.height;
  for (const [a, [x, y]] of to.entries()) {
    if (!onMap(to[a])) {
      faults.add('off-map');
      continue;
    }
    if (grid.blocked[y * grid.width + x]) faults.add('obstacle');
    if (Math.abs(x - from[a][0]) + Math.abs(y - from[a][1]) > 1) faults.add('jump');
    for (let b = 0; b < a; b++) {
      if (same(to[a], to[b])) faults.add('vertex');
      if (same(to[a], from[b]) && same(to[b], from[a])) faults.add('swap');
    }
  }
  return faults;
}

const points = (text) => text.split(' ').map((point) => point.split(',').map(Number));

test.each([
  ['following', '0,0 1,0', '1,0 2,0', []],
  ['rotating', '0,0 1,0 1,1 0,1', '1,0 1,1 0,1 0,0', []],
  ['meeting', '0,0 2,0', '1,0 1,0', [['vertex', [0, 1]]]],
  ['walking into a waiting agent', '0,0 1,0', '1,0 1,0', [['vertex', [0, 1]]]],
  ['swapping', '0,1 0,0 1,0', '0,1 1,0 0,0', [['swap', [1, 2]]]],
  ['entering an obstacle', '1,1', '2,1', [['obstacle', [0]]]],
  ['leaving the map', '2,0', '3,0', [['off-map', [0]]]],
  ['wrapping round a row', '2,0', '0,1', [['jump', [0]]]],
  ['cutting a corner', '0,0', '1,1', [['jump', [0]]]],
])('%s', (_, from, to, expected) => {
  const violations = check(gridOf('...', '..@'), points(from), points(to));
  expect(violations.map(({ kind, agents }) => [kind, agents])).toEqual(expected);
});

test('with headings, an agent may turn or go forward but not sideways', () => {
  const kinds = (action) =>
    new MoveChecker(gridOf('..', '..'))
      .check(1, posesOf([[0, 0]], [0]), { actions: [action], jumps: [] })
      .map(({ kind }) => kind);
  expect([Action.forward, Action.clockwise, Action.south].map(kinds)).toEqual([[], [], ['jump']]);
});

test('every fault injected into a valid step is caught, and nothing else', async () => {
  const anyFault = fc.record({
    kind: fc.constantFrom('nudge', 'swap', 'meet'),
    agent: fc.nat(),
    other: fc.nat(),
    dx: fc.integer({ min: -2, max: 2 }),
    dy: fc.integer({ min: -2, max: 2 }),
  });
  const caught = new Set();
  await fc.assert(
    fc.asyncProperty(anyInstance(), fc.array(anyFault, { minLength: 20, maxLength: 20 }), async (instance, faults) => {
      const { frames } = await runToEnd(instance, { planner: 'pibt', steps: 2 });
      const [from, valid] = frames.map(({ state }) => Array.from(state.x, (x, agent) => [x, state.y[agent]]));
      for (const { kind, dx, dy, ...picks } of faults) {
        const [agent, other] = [picks.agent % from.length, picks.other % from.length];
        const to = [...valid];
        if (kind === 'nudge') to[agent] = [from[agent][0] + dx, from[agent][1] + dy];
        else if (kind === 'meet') to[agent] = to[other];
        else [to[agent], to[other]] = [from[other], from[agent]];
        const kinds = new Set(check(instance.grid, from, to).map((violation) => violation.kind));
        expect(kinds).toEqual(faultsByDefinition(instance.grid, from, to));
        for (const found of kinds) caught.add(found);
      }
    }),
  );
  expect([...caught].sort()).toEqual(['jump', 'obstacle', 'off-map', 'swap', 'vertex']);
});

test('a checker forgets earlier moves, and no obstacle, however long it is used', () => {
  const checker = new MoveChecker(gridOf('..@'));
  const kinds = (from, ...actions) =>
    checker.check(1, posesOf(points(from)), { actions, jumps: [] }).map(({ kind }) => kind);
  const verdicts = new Set();
  for (let round = 0; round < 9000; round++) {
    verdicts.add(
      JSON.stringify([
        kinds('0,0', Action.east),
        kinds('1,0', Action.west),
        kinds('1,0', Action.east),
        kinds('0,0 1,0', Action.east, Action.west),
        kinds('0,0 1,0', Action.east, Action.wait),
      ]),
    );
  }
  expect([...verdicts].map((text) => JSON.parse(text))).toEqual([[[], [], ['obstacle'], ['swap'], ['vertex']]]);
});
