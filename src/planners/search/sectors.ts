import { type Graph, manhattan, neighbourNodes } from '../core/graph.js';

export const SECTOR_SIDE = 16;
const CLOSED_STEPS = 100_000;
/** A leg's own search finds a way round that stays this near. */
const NEARBY = 8;

/** A coarse graph. The map is cut into squares, and a sector is a connected piece of one. */
export interface Sectors {
  readonly sectorOf: Int32Array;
  /** For each sector, its node nearest the middle. */
  readonly centres: Int32Array;
  /** A sector's links are those from its entry here up to the next. */
  readonly firstLinks: Int32Array;
  /** For each link: where it leads, the steps from centre to centre, its edges side by side, and the link back. */
  readonly heads: Int32Array;
  readonly lengths: Int32Array;
  readonly widths: Int32Array;
  readonly reverses: Int32Array;
}

/** A node that is `closed` is a sector by itself, and a way through it is taken only where there is no other. */
export function findSectors(graph: Graph, closed: ReadonlySet<number>): Sectors {
  const { size, neighbours } = graph;
  const sectorOf = new Int32Array(size);
  const toCentre = new Int16Array(size).fill(-1);
  const members = new Int32Array(SECTOR_SIDE * SECTOR_SIDE);
  const centres: number[] = [];
  const borders: number[][] = [];
  for (let first = 0; first < size; first++) {
    if (toCentre[first] >= 0) continue;
    const nodes = members.subarray(0, floodSquare(graph, closed, first, toCentre, members, []));
    const centre = middleOf(graph, nodes);
    for (const node of nodes) {
      sectorOf[node] = centres.length;
      toCentre[node] = -1;
    }
    const border: number[] = [];
    floodSquare(graph, closed, centre, toCentre, members, border);
    centres.push(centre);
    borders.push(border);
  }

  const firstLinks = [0];
  const [heads, lengths, widths]: number[][] = [[], [], []];
  for (const [sector, border] of borders.entries()) {
    for (const edge of border) {
      const next = neighbours[edge];
      const found = heads.indexOf(sectorOf[next], firstLinks[sector]);
      const link = found < 0 ? heads.push(sectorOf[next]) - 1 : found;
      lengths[link] = Math.min(lengths[link] ?? size, toCentre[edge >> 2] + 1 + toCentre[next]);
      if (closed.has(next)) lengths[link] = CLOSED_STEPS;
      widths[link] = (widths[link] ?? 0) + 1;
    }
    firstLinks.push(heads.length);
  }
  const reverses = new Int32Array(heads.length);
  for (let sector = 0; sector < centres.length; sector++) {
    for (let link = firstLinks[sector]; link < firstLinks[sector + 1]; link++) {
      reverses[link] = heads.indexOf(sector, firstLinks[heads[link]]);
    }
  }
  return {
    sectorOf,
    centres: Int32Array.from(centres),
    firstLinks: Int32Array.from(firstLinks),
    heads: Int32Array.from(heads),
    lengths: Int32Array.from(lengths),
    widths: Int32Array.from(widths),
    reverses,
  };
}

/** Whether a closed node parts its open neighbours, so that no way nearby joins them. */
export function partsNeighbours(graph: Graph, closed: ReadonlySet<number>, node: number): boolean {
  const openAround = (at: number): number[] => neighbourNodes(graph, at).filter((next) => !closed.has(next));
  const around = openAround(node);
  const reached = new Set(around.slice(0, 1));
  for (const at of reached) {
    for (const next of openAround(at)) if (manhattan(graph, node, next) <= NEARBY) reached.add(next);
  }
  return around.some((next) => !reached.has(next));
}

/** Lists a sector's nodes, with their distances from `start`, and the edges that leave it. Gives their number. */
function floodSquare(
  graph: Graph,
  closed: ReadonlySet<number>,
  start: number,
  distances: Int16Array,
  nodes: Int32Array,
  border: number[],
): number {
  const { size, neighbours, coordinates } = graph;
  nodes[0] = start;
  distances[start] = 0;
  let count = 1;
  for (let i = 0; i < count; i++) {
    const node = nodes[i];
    for (let side = 0; side < 4; side++) {
      const next = neighbours[node * 4 + side];
      if (next === size) continue;
      const leavesSquare = (coordinates[node * 2 + (side & 1)] ^ coordinates[next * 2 + (side & 1)]) >= SECTOR_SIDE;
      if (leavesSquare || (closed.size > 0 && (closed.has(node) || closed.has(next)))) {
        border.push(node * 4 + side);
      } else if (distances[next] < 0) {
        distances[next] = distances[node] + 1;
        nodes[count++] = next;
      }
    }
  }
  return count;
}

function middleOf({ coordinates }: Graph, nodes: Int32Array): number {
  let [x, y] = [0, 0];
  for (let i = 0; i < nodes.length; i++) {
    x += coordinates[nodes[i] * 2] / nodes.length;
    y += coordinates[nodes[i] * 2 + 1] / nodes.length;
  }
  let [nearest, least] = [nodes[0], Number.POSITIVE_INFINITY];
  for (let i = 0; i < nodes.length; i++) {
    const distance = Math.abs(coordinates[nodes[i] * 2] - x) + Math.abs(coordinates[nodes[i] * 2 + 1] - y);
    if (distance >= least) continue;
    nearest = nodes[i];
    least = distance;
  }
  return nearest;
}
