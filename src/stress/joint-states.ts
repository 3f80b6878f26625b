import { neighboursOf } from '../domain/exits.js';
import { freeCells, type Grid } from '../domain/grid.js';

/** A state is one integer: five bits for the agent's place, and one for each free cell. */
export const MAX_JOINT_CELLS = 26;

/**
 * Every cell that an agent can get to, by a search of all joint states. The other agents are not told apart, since it
 * does not matter where they end, so a state is a place and a set of places. A packed floor has millions of joint moves,
 * but each is made up of single steps into empty places and of full cycles that turn, so only those are tried.
 */
export function reachableCells(grid: Grid, starts: readonly number[], agent: number): Set<number> {
  const cells = [...freeCells(grid)];
  const neighbours = cells.map((cell) => neighboursOf(grid, cell).map((next) => cells.indexOf(next)));
  const first = starts.reduce((places, cell) => places | (1 << cells.indexOf(cell)), 0);
  const states = new Set([first * 32 + cells.indexOf(starts[agent])]);
  for (const state of states) {
    const [taken, own] = [state >> 5, state & 31];
    for (let from = 0; from < cells.length; from++) {
      if (!has(taken, from)) continue;
      for (const to of neighbours[from]) {
        if (!has(taken, to)) states.add((taken ^ (1 << from) ^ (1 << to)) * 32 + (from === own ? to : own));
        else if (from === own && isOnCycle(neighbours, taken, from, to)) states.add(taken * 32 + to);
      }
    }
  }
  return new Set([...states].map((state) => cells[state & 31]));
}

/** Whether a cycle of taken places runs along this edge. */
function isOnCycle(neighbours: readonly number[][], taken: number, from: number, to: number): boolean {
  let unseen = taken ^ (1 << to);
  const reached = [to];
  for (const place of reached) {
    for (const next of neighbours[place]) {
      if (!has(unseen, next) || (place === to && next === from)) continue;
      if (next === from) return true;
      unseen ^= 1 << next;
      reached.push(next);
    }
  }
  return false;
}

function has(places: number, place: number): boolean {
  return (places & (1 << place)) !== 0;
}
