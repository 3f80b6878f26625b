import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freeCells, freeNeighbour } from '../../src/domain/grid.js';
import { OcpgFlow } from '../../src/domain/ocpg.js';
import { randomBelow, randomStream, shuffle } from '../../src/domain/random.js';
import { generateMap } from '../../src/formats/generate-instance.js';
import { buildGraph } from '../../src/planners/core/graph.js';
import { MAX_NARROW_COST, maxEdgeCost, riseBetween, SETTLED, VALUE_MASK } from '../../src/planners/search/entries.js';
import { allocateKernelGraph } from '../../src/planners/search/kernel-graph.js';
import { OcpgBuilder } from '../../src/planners/search/ocpg-builder.js';
import { allocateScratch, ReverseSearch } from '../../src/planners/search/reverse-search.js';
import { resumableTables, Tables } from '../../src/planners/search/tables.js';
import { Arena } from '../../src/planners/threads/arena.js';
import { anyGrid, gridOf } from '../support/instances.js';
import { algorithm2, dijkstra, enumerateOptimalEdges, neighbours } from '../support/reference.js';

/** The real search, in terms of cells. */
function searchOn(grid, leastCost = 1) {
  const graph = buildGraph(grid);
  const arena = new Arena();
  const kernelGraph = allocateKernelGraph(arena, graph, leastCost);
  const tables = Tables.allocate(resumableTables(graph.size), 2, true);
  const search = new ReverseSearch(graph, kernelGraph, tables, allocateScratch(arena, graph.size));
  const builder = new OcpgBuilder(graph, kernelGraph.costs, tables, randomStream(0, 'forks'));
  const { nodeOf } = graph;
  return {
    maxCost: maxEdgeCost(graph.size, true),
    setCosts(cost) {
      for (const to of freeCells(grid)) {
        for (let side = 0; side < 4; side++) {
          const from = freeNeighbour(grid, to, side);
          if (from >= 0) kernelGraph.costs[nodeOf[to] * 4 + side] = cost(from, to);
        }
      }
      kernelGraph.dearEdges[0] = kernelGraph.costs.filter((edge) => edge > MAX_NARROW_COST).length;
    },
    start: (slot, goal, cell) => search.start(slot, nodeOf[goal], nodeOf[cell]),
    resume: (slot, cell) => search.resume(slot, nodeOf[cell]),
    entry: (slot, cell) => tables.table(slot)[nodeOf[cell]],
    rise: (from, to) => riseBetween(tables.table(0), tables.highs(0), nodeOf[from], nodeOf[to]),
    edges(kind, start, goal) {
      this.start(0, goal, start);
      const flow = new OcpgFlow(grid);
      expect(flow.propagate(builder[kind](0, nodeOf[start]))).toBe(true);
      const edges = Array.from(flow.edges.subarray(0, flow.edgeCount));
      return edges.map((edge) => `${edge >> 2}>${freeNeighbour(grid, edge >> 2, edge & 3)}`).sort();
    },
  };
}

function randomCosts(random, least, most) {
  const costs = new Map();
  return (from, to) => {
    const edge = `${from}>${to}`;
    if (!costs.has(edge)) costs.set(edge, least + randomBelow(random, most - least + 1));
    return costs.get(edge);
  };
}

/** A goal and the cells that reach it, in random order. */
function randomErrand(grid, random) {
  const goal = shuffle(freeCells(grid), random)[0];
  return { goal, cells: shuffle([...dijkstra(grid, () => 1, goal).keys()], random) };
}

const anyRandom = fc.nat().map((seed) => randomStream(seed, 'test'));
const anyLargerGrid = fc.oneof(
  anyGrid(),
  fc.tuple(fc.constantFrom('random', 'room'), fc.nat()).map(([kind, seed]) => generateMap(kind, 24, 20, seed).grid),
);

describe('the OCPG', () => {
  // 0 1 2   Going 0-1-2 costs 3 + 1. Going round by 3-4-5 costs 4 in four steps, and so does 0-3-4-1-2.
  // 3 4 5
  test('holds equal-cost paths of different lengths', () => {
    const search = searchOn(gridOf('...', '...'));
    search.setCosts((from, to) => (from === 0 && to === 1 ? 3 : 1));
    expect(search.edges('allPaths', 0, 2)).toEqual(['0>1', '0>3', '1>2', '3>4', '4>1', '4>5', '5>2']);
  });

  test('of an agent on its goal has no edges', () => {
    expect(searchOn(gridOf('...')).edges('allPaths', 1, 1)).toEqual([]);
  });

  test('still leads to the goal where the cost of a path saturates', () => {
    const search = searchOn(gridOf('.'.repeat(1000)));
    search.setCosts(() => search.maxCost);
    const corridor = Array.from({ length: 999 }, (_, cell) => `${cell}>${cell + 1}`).sort();
    expect(search.edges('allPaths', 0, 999)).toEqual(corridor);
    expect([search.rise(999, 998), search.rise(1, 0)]).toEqual([search.maxCost, 1]);
  });

  test('equals the enumeration of all optimal paths', () => {
    fc.assert(
      fc.property(anyGrid(4), anyRandom, fc.integer({ min: 1, max: 4 }), (grid, random, most) => {
        const search = searchOn(grid);
        const cost = randomCosts(random, 1, most);
        const { goal, cells } = randomErrand(grid, random);
        search.setCosts(cost);
        expect(search.edges('allPaths', cells[0], goal)).toEqual(enumerateOptimalEdges(grid, cost, cells[0], goal));
      }),
    );
  });

  test("equals Algorithm 2's, and holds TFO's single path", () => {
    fc.assert(
      fc.property(anyLargerGrid, anyRandom, fc.constantFrom(1, 2, 5, 16382, 4_000_000), (grid, random, most) => {
        const search = searchOn(grid);
        const cost = randomCosts(random, 1, most);
        const { goal, cells } = randomErrand(grid, random);
        search.setCosts(cost);
        const expected = algorithm2(grid, cost, cells[0], goal);
        expect(search.edges('allPaths', cells[0], goal)).toEqual(expected);
        const path = search.edges('onePath', cells[0], goal);
        expect(expected).toEqual(expect.arrayContaining(path));
        const total = path.reduce((sum, edge) => sum + cost(...edge.split('>').map(Number)), 0);
        expect(total).toBe(dijkstra(grid, cost, goal).get(cells[0]));
      }),
    );
  });
});

describe('the resumable heuristic', () => {
  test('equals Dijkstra on a fixed field, in any query order and between other searches', () => {
    const anyRange = fc.constantFrom([1, 1], [1, 3], [1, 200], [16, 40], [1, 16382], [1, 4_000_000]);
    fc.assert(
      fc.property(anyLargerGrid, anyRandom, anyRange, (grid, random, [least, most]) => {
        const search = searchOn(grid, least);
        const cost = randomCosts(random, least, most);
        const { goal, cells } = randomErrand(grid, random);
        const expected = dijkstra(grid, cost, goal);
        search.setCosts(cost);
        search.start(0, goal, neighbours(grid, goal)[0] ?? goal);
        for (const cell of cells.slice(0, 30)) {
          search.start(1, cell, goal);
          search.resume(0, cell);
          expect(search.entry(0, cell)).toBe(SETTLED | (expected.get(cell) & VALUE_MASK));
          for (const next of neighbours(grid, cell)) {
            expect(search.rise(cell, next)).toBe(expected.get(next) - expected.get(cell));
          }
        }
      }),
    );
  });

  test('keeps its settled values and a way down from each when costs change under it', () => {
    fc.assert(
      fc.property(anyLargerGrid, anyRandom, (grid, random) => {
        const search = searchOn(grid);
        const { goal, cells } = randomErrand(grid, random);
        const seen = new Map();
        search.start(0, goal, goal);
        for (const cell of dijkstra(grid, () => 1, goal).keys()) {
          if (random() < 0.1)
            search.setCosts(randomCosts(random, 1, shuffle([5, MAX_NARROW_COST, search.maxCost], random)[0]));
          search.resume(0, cell);
          seen.set(cell, search.entry(0, cell));
        }
        expect(cells.map((cell) => search.entry(0, cell))).toEqual(cells.map((cell) => seen.get(cell)));
        const goesDown = (cell) => neighbours(grid, cell).some((next) => search.rise(cell, next) < 0);
        expect(cells.filter((cell) => !goesDown(cell))).toEqual([goal]);
      }),
    );
  });

  test('stays exact when edges become dear after its values have outgrown 15 bits', () => {
    const search = searchOn(gridOf('.'.repeat(40)));
    search.setCosts(() => 1_000_000);
    search.start(0, 39, 0);
    search.setCosts(() => 10_000);
    search.start(0, 0, 10);
    search.setCosts(() => 1_000_000);
    search.resume(0, 39);
    const rises = Array.from({ length: 39 }, (_, cell) => search.rise(cell, cell + 1));
    expect(rises.join()).toMatch(/^(10000,){11,}(1000000,)+1000000$/);
  });

  test('explores only part of the map for a near goal', () => {
    const search = searchOn(generateMap('room', 64, 64, 0).grid);
    search.start(0, 0, 2);
    expect(search.entry(0, 2)).toBe(SETTLED | 2);
    expect(search.entry(0, 64 * 64 - 1)).toBe(0);
  });
});
