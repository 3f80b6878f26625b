// Slow, plain versions of the paper's algorithms, over grid cells, for the fast ones to be compared with.
import { freeNeighbour, NO_CELL } from '../../src/domain/grid.js';

export function neighbours(grid, cell) {
  return [0, 1, 2, 3].map((side) => freeNeighbour(grid, cell, side)).filter((next) => next !== NO_CELL);
}

/** Each reachable cell's cost to the goal. */
export function dijkstra(grid, cost, goal) {
  const settled = new Map();
  const open = new Map([[goal, 0]]);
  while (open.size > 0) {
    const [cell, distance] = [...open].reduce((a, b) => (b[1] < a[1] ? b : a));
    open.delete(cell);
    settled.set(cell, distance);
    for (const from of neighbours(grid, cell).filter((next) => !settled.has(next))) {
      open.set(from, Math.min(open.get(from) ?? Number.POSITIVE_INFINITY, distance + cost(from, cell)));
    }
  }
  return settled;
}

/** The edges of every cheapest simple path, found by trying them all. */
export function enumerateOptimalEdges(grid, cost, start, goal) {
  let best = Number.POSITIVE_INFINITY;
  let edges = new Set();
  const walk = (path, total) => {
    const cell = path.at(-1);
    if (total > best) return;
    if (cell !== goal) {
      for (const next of neighbours(grid, cell))
        if (!path.includes(next)) walk([...path, next], total + cost(cell, next));
      return;
    }
    if (total < best) edges = new Set();
    best = total;
    for (let i = 1; i < path.length; i++) edges.add(`${path[i - 1]}>${path[i]}`);
  };
  walk([start], 0);
  return [...edges].sort();
}

/** Algorithm 2 as the paper gives it: exhaustive forward A*, then reconstruction from the goal. */
export function algorithm2(grid, cost, start, goal) {
  const h = dijkstra(grid, () => 1, goal);
  const g = new Map([[start, 0]]);
  const parents = new Map([[start, []]]);
  const open = new Set([start]);
  const f = (cell) => g.get(cell) + h.get(cell);
  let optimalCost = Number.POSITIVE_INFINITY;
  while (open.size > 0) {
    const cell = [...open].reduce((a, b) => (f(b) < f(a) ? b : a));
    open.delete(cell);
    if (cell === goal) optimalCost = Math.min(optimalCost, f(goal));
    if (f(cell) > optimalCost) break;
    for (const next of neighbours(grid, cell)) {
      const newG = g.get(cell) + cost(cell, next);
      if (!g.has(next) || (open.has(next) && newG < g.get(next))) {
        g.set(next, newG);
        parents.set(next, [cell]);
        open.add(next);
      } else if (newG === g.get(next)) parents.get(next).push(cell);
    }
  }
  const edges = [];
  const vertices = new Set([goal]);
  for (const child of vertices) {
    for (const parent of parents.get(child)) {
      edges.push(`${parent}>${child}`);
      vertices.add(parent);
    }
  }
  return edges.sort();
}
