import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freeCells, freeNeighbour } from '../../src/domain/grid.js';
import { FLOW_UNIT, OcpgFlow } from '../../src/domain/ocpg.js';
import { buildGraph } from '../../src/planners/core/graph.js';
import { paperTrafficCost, Traffic } from '../../src/planners/guidance/traffic.js';
import { maxEdgeCost } from '../../src/planners/search/entries.js';
import { allocateKernelGraph } from '../../src/planners/search/kernel-graph.js';
import { Arena } from '../../src/planners/threads/arena.js';
import { anyGrid, gridOf, instanceOf, runToEnd } from '../support/instances.js';

const [EAST, SOUTH, WEST, NORTH] = [1, 2, 4, 8];

function trafficOn(grid, ocpgs) {
  const graph = buildGraph(grid);
  const shared = allocateKernelGraph(new Arena(), graph, 1);
  const traffic = new Traffic(grid, graph, ocpgs.length, shared, paperTrafficCost, maxEdgeCost(graph.size, true));
  for (const [agent, ocpg] of ocpgs.entries()) traffic.replace(agent, ocpg);
  traffic.refreshCosts();
  const cost = (from, to) =>
    traffic.costs[graph.nodeOf[to] * 4 + [0, 1, 2, 3].find((side) => freeNeighbour(grid, to, side) === from)];
  return { traffic, cost, shared };
}

function flowsOf(grid, ocpg) {
  const flow = new OcpgFlow(grid);
  expect(flow.propagate(ocpg)).toBe(true);
  const edges = Array.from(flow.edges.subarray(0, flow.edgeCount));
  return edges.map((edge, i) => ({
    from: edge >> 2,
    to: freeNeighbour(grid, edge >> 2, edge & 3),
    amount: flow.amounts[i],
  }));
}

const byEdge = (flows) =>
  Object.fromEntries(flows.map(({ from, to, amount }) => [`${from}>${to}`, amount / FLOW_UNIT]));

describe('Eq. (1)', () => {
  const eastward = { start: 0, exits: [EAST, EAST, 0] };
  const westward = { start: 2, exits: [WEST, WEST, 0] };

  test('with two agents one way along a corridor and three the other', () => {
    const { cost } = trafficOn(gridOf('...'), [eastward, eastward, westward, westward, westward]);
    expect(cost(0, 1)).toBe(12); // 1 + ⌊(2 + 1) × 3 + 5 / 2⌋
    expect(cost(1, 2)).toBe(11); // 1 + ⌊(2 + 1) × 3 + 2 / 2⌋: nobody adds flow at their own start
    expect(cost(2, 1)).toBe(11); // 1 + ⌊(3 + 1) × 2 + 5 / 2⌋
    expect(cost(1, 0)).toBe(10); // 1 + ⌊(3 + 1) × 2 + 3 / 2⌋
  });

  test('takes the floor of the sum of fractional flows', () => {
    const diagonal = { start: 0, exits: [EAST | SOUTH, SOUTH, EAST, 0] };
    const { cost } = trafficOn(gridOf('..', '..'), [diagonal, diagonal, diagonal]);
    expect(cost(0, 1)).toBe(1); // 1 + ⌊(1.5 + 1) × 0 + 1.5 / 2⌋
    expect(cost(1, 0)).toBe(2); // 1 + ⌊(0 + 1) × 1.5 + 0 / 2⌋
    expect(cost(3, 1)).toBe(3); // 1 + ⌊(0 + 1) × 1.5 + 1.5 / 2⌋
  });

  const jam = (agents) => trafficOn(gridOf('...'), [...Array(agents).fill(eastward), ...Array(agents).fill(westward)]);

  test('is exact in a jam, whose dear edges are counted until it clears', () => {
    const { traffic, cost, shared } = jam(300);
    expect([cost(0, 1), shared.dearEdges[0]]).toEqual([90_601, 4]); // 1 + ⌊(300 + 1) × 300 + 600 / 2⌋
    for (let agent = 0; agent < 299; agent++) traffic.replace(agent, null);
    traffic.refreshCosts();
    expect(shared.dearEdges[0]).toBe(0);
  });

  test('saturates where it would wrap', () => {
    expect(jam(2100).cost(0, 1)).toBe(4_194_302);
  });
});

describe('flow propagation', () => {
  test('splits evenly and merges', () => {
    // 0 1 2
    // 3 4 5
    const ocpg = { start: 0, exits: [EAST | SOUTH, EAST | SOUTH, EAST, SOUTH, EAST, 0] };
    expect(byEdge(flowsOf(gridOf('...', '...'), ocpg))).toEqual({
      '0>1': 0.5,
      '0>3': 0.5,
      '1>2': 0.25,
      '1>4': 0.25,
      '3>4': 0.5,
      '2>5': 0.25,
      '4>5': 0.75,
    });
  });

  test('waits for a longer branch before it passes a merged flow on', () => {
    const ocpg = { start: 0, exits: [EAST | SOUTH, EAST, EAST, 0, NORTH] };
    expect(byEdge(flowsOf(gridOf('...', '...'), ocpg))['1>2']).toBe(1);
  });

  test('gives the remainder of a three-way split to one edge', () => {
    const ocpg = { start: 1, exits: [EAST | SOUTH | WEST, SOUTH, 0, SOUTH, WEST, EAST] };
    const amounts = flowsOf(gridOf('...', '...'), ocpg).filter(({ from }) => from === 1);
    expect(amounts.map(({ amount }) => amount)).toEqual([1365, 1365, 1366]);
  });

  test.each([
    ['a cycle', [EAST, WEST]],
    ['an edge off the map', [NORTH, 0]],
    ['too few cells', [EAST]],
    ['too many cells', [EAST, 0, 0]],
  ])('refuses %s', (_, exits) => {
    expect(new OcpgFlow(gridOf('...')).propagate({ start: 0, exits })).toBe(false);
  });

  test('conserves each unit, and removing it restores the field exactly', async () => {
    const anyTeam = anyGrid().chain((grid) => {
      const cells = fc.shuffledSubarray([...freeCells(grid)], { minLength: 1 });
      return fc.tuple(fc.constant(grid), cells, cells);
    });
    await fc.assert(
      fc.asyncProperty(anyTeam, async ([grid, starts, goals]) => {
        const { frames } = await runToEnd(instanceOf(grid, starts, goals), { steps: 1 });
        const updates = frames[0].events.filter((event) => event.type === 'ocpg-updated');
        for (const { agent, ocpg } of updates) {
          const balance = new Array(grid.blocked.length).fill(0);
          balance[starts[agent]] += FLOW_UNIT;
          balance[goals[agent % goals.length]] -= FLOW_UNIT;
          for (const { from, to, amount } of flowsOf(grid, ocpg)) {
            balance[from] -= amount;
            balance[to] += amount;
          }
          expect(balance.filter((amount) => amount !== 0)).toEqual([]);
        }

        const ocpgs = updates.map(({ ocpg }) => ocpg);
        const kept = ocpgs.map((ocpg, index) => (index % 2 === 0 ? ocpg : null));
        const { traffic } = trafficOn(grid, ocpgs);
        for (const [index, ocpg] of kept.entries()) traffic.replace(index, ocpg);
        traffic.refreshCosts();
        const fresh = trafficOn(grid, kept).traffic;
        expect([...traffic.costs]).toEqual([...fresh.costs]);
        expect(traffic.takeChanges().flowDelta).toEqual(fresh.takeChanges().flowDelta);
      }),
    );
  });
});
