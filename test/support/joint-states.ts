import { freeCells, freeNeighbour } from '../../src/domain/grid.js';

/**
 * Every cell that an agent can get to, by brute force: a search of all joint states under all legal joint moves. The
 * other agents are not told apart, since it does not matter where they end, so a state is a place and a set of places.
 */
export function reachableByBruteForce(grid, starts, agent) {
  const cells = [...freeCells(grid)];
  const options = cells.map((cell) =>
    [cell, ...[0, 1, 2, 3].map((side) => freeNeighbour(grid, cell, side))]
      .filter((next) => next >= 0)
      .map((next) => cells.indexOf(next)),
  );
  const first = starts.reduce((places, cell) => places | (1 << cells.indexOf(cell)), 0);
  const states = new Set([first * 32 + cells.indexOf(starts[agent])]);
  for (const state of states) {
    const targets = [];
    const choose = (place, taken) => {
      if (place === cells.length) return states.add(taken * 32 + targets[state & 31]);
      targets[place] = -1;
      if (((state >> 5) & (1 << place)) === 0) return choose(place + 1, taken);
      for (const next of options[place]) {
        if ((taken & (1 << next)) !== 0 || (next < place && targets[next] === place)) continue;
        targets[place] = next;
        choose(place + 1, taken | (1 << next));
      }
    };
    choose(0, 0);
  }
  return new Set([...states].map((state) => cells[state & 31]));
}
