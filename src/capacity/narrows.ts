import { findBridges } from '../domain/bridges.js';
import { exitCount } from '../domain/exits.js';
import { regionsOf } from '../domain/flood.js';
import { coordinatesOf, freeNeighbour, type Grid, withObstacles } from '../domain/grid.js';
import type { Demand } from './demand.js';

/** Cells as `[x, y]`. */
type Cells = readonly (readonly [number, number])[];

/** Where two agents cannot pass each other and there is no way round. Each list has the largest first. */
export interface Narrows {
  /** Those that lead nowhere, each from its mouth inwards. */
  readonly deadEnds: readonly Cells[];
  /** Those that are the only way between two open areas. */
  readonly bridges: readonly Cells[];
}

/** Each costs a flood, and only the busiest can set the ceiling. */
const CORRIDORS_TRIED = 5;
const MEASURED_LEGS = 200_000;

export function narrowsOf(grid: Grid): Narrows {
  const links = linksOf(grid);
  const isNarrow = (cell: number): boolean => links.get(cell)?.length === exitCount(grid, cell);
  const cells = [...links.keys()].sort((a, b) => a - b);
  const atMouths = cells.filter((cell) => links.get(cell)?.some((next) => !isNarrow(next)));
  const [deadEnds, bridges]: number[][][] = [[], []];
  for (const group of groupsOf([...atMouths, ...cells].filter(isNarrow), links, isNarrow)) {
    const mouths = group.flatMap((cell) => links.get(cell) ?? []).filter((cell) => !isNarrow(cell));
    (mouths.length > 1 ? bridges : deadEnds).push(group);
  }
  // Two open areas may also touch along a single edge.
  for (const cell of cells) {
    for (const next of links.get(cell) ?? [])
      if (next > cell && !isNarrow(cell) && !isNarrow(next)) bridges.push([cell, next]);
  }
  const listed = (groups: number[][]): Cells[] =>
    groups.sort((a, b) => b.length - a.length).map((group) => group.map((cell) => coordinatesOf(grid, cell)));
  return { deadEnds: listed(deadEnds), bridges: listed(bridges) };
}

/**
 * A corridor of L cells with no way round carries one direction at a time. A convoy of b agents holds it for b + L
 * steps, and has no more agents than the team, or than fit in the corridor and on its smaller side.
 */
export function twoWayCeiling(grid: Grid, demand: Demand, agents: number, loads: Float64Array): number {
  const links = linksOf(grid);
  const isCorridor = (cell: number): boolean => links.get(cell)?.length === 2 && exitCount(grid, cell) === 2;
  const strain = (corridor: number[]): number =>
    corridor.reduce((least, cell) => Math.min(least, loads[cell]), Number.POSITIVE_INFINITY) *
    (agents + corridor.length);
  const corridors = groupsOf([...links.keys()].filter(isCorridor), links, isCorridor).sort(
    (a, b) => strain(b) - strain(a),
  );
  const ceilings = corridors.slice(0, CORRIDORS_TRIED).map((corridor) => {
    const cut = withObstacles(grid, corridor);
    const sides = regionsOf(cut);
    const ends = corridor.flatMap((cell) => links.get(cell) ?? []).filter((cell) => cut.blocked[cell] === 0);
    const sizes = ends.map((end) => sides.reduce((size, side) => size + +(side === sides[end]), 0));
    const crosses = (from: number, to: number): number =>
      +(Math.min(sides[from], sides[to]) >= 0 && sides[from] !== sides[to]);
    const convoy = Math.min(agents, Math.min(...sizes) + corridor.length);
    return convoy / (convoy + corridor.length) / demand.perTask(MEASURED_LEGS, crosses);
  });
  return Math.min(...ceilings);
}

/** For each cell that has any, the neighbours to which its edge is a bridge. */
function linksOf(grid: Grid): Map<number, number[]> {
  const links = new Map<number, number[]>();
  for (const { cell, direction } of findBridges(grid)) {
    links.set(cell, [...(links.get(cell) ?? []), freeNeighbour(grid, cell, direction)]);
  }
  return links;
}

/** The linked groups of members, each nearest first from the earliest of `seeds` that is in it. */
function groupsOf(
  seeds: readonly number[],
  links: Map<number, number[]>,
  isMember: (cell: number) => boolean,
): number[][] {
  const seen = new Set<number>();
  const isNew = (cell: number): boolean => isMember(cell) && !seen.has(cell) && Boolean(seen.add(cell));
  return seeds.flatMap((seed) => {
    const group = [seed].filter(isNew);
    for (const cell of group) group.push(...(links.get(cell) ?? []).filter(isNew));
    return group.length === 0 ? [] : [group];
  });
}
