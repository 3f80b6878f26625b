import { findBridges } from '../domain/bridges.js';
import { exitCount } from '../domain/exits.js';
import { regionsOf } from '../domain/flood.js';
import { freeCells, freeNeighbour, type Grid, NO_CELL, withObstacles } from '../domain/grid.js';
import { roundRobinCycles } from '../domain/task-rules.js';
import { MAX_JOINT_CELLS, reachableCells } from './joint-states.js';
import type { Trial } from './trial.js';

/** A floor is searched only if its states, times the joint moves from each, are about this few. */
const MAX_JOINT_MOVES = 2e6;

/**
 * Whether each agent is proved able to reach every goal that it may be given. Moves can be undone, so it then can at
 * any time in any run. False also where that is not known. No planner's code takes part in the proof. The agents in
 * `wrecks` never move: they are obstacles, and have no goals.
 */
export function isKnownSolvable(trial: Trial, wrecks: readonly number[] = []): boolean {
  const { starts } = trial;
  const grid = floorRound(trial, wrecks);
  const working = starts.filter((cell) => grid.blocked[cell] === 0);
  const regions = regionsOf(grid);
  const goalsOf = possibleGoals(trial);
  for (const region of new Set(working.map((cell) => regions[cell]))) {
    const agents = starts.flatMap((cell, agent) => (regions[cell] === region ? [agent] : []));
    const wanted = new Set(agents.map(goalsOf));
    for (const goals of wanted) if (goals.some((goal) => regions[goal] !== region)) return false;

    const floor = { ...grid, blocked: Uint8Array.from(regions, (other) => Number(other !== region)) };
    if (hasRoomToPass(floor, agents.length)) continue;
    if (!isSearchable(freeCells(floor).length, agents.length)) return false;
    const places = agents.map((agent) => starts[agent]);
    for (const [place, agent] of agents.entries()) {
      const reachable = reachableCells(floor, places, place);
      if (!goalsOf(agent).every((goal) => reachable.has(goal))) return false;
    }
  }
  return working.length > 0;
}

/** The floor with these agents' starts walled up. */
export function floorRound({ grid, starts }: Trial, wrecks: readonly number[]): Grid {
  return withObstacles(
    grid,
    wrecks.map((agent) => starts[agent]),
  );
}

/** Agents that share their lines get the same array. */
function possibleGoals({ starts, lines, rule }: Trial): (agent: number) => readonly number[] {
  let groups = 1;
  if (rule.kind === 'roundrobin') groups = roundRobinCycles(starts.length, lines.length);
  if (rule.kind === 'roundrobin_fixed') groups = starts.length;
  const goals = Array.from({ length: groups }, (): number[] => []);
  for (const [line, errands] of lines.entries()) goals[line % groups].push(...errands);
  return (agent) => goals[agent % groups];
}

/**
 * Whether anyone can get anywhere on a connected floor. An edge on a cycle can always be taken. A run of bridges takes
 * an empty cell for each, and one more at each end that is a fork. A plain corridor has nowhere to pass.
 */
function hasRoomToPass(floor: Grid, agents: number): boolean {
  if (agents === 1) return true;
  const longestRun = longestRunOfBridges(floor);
  if (longestRun === 0) return true;
  const cells = freeCells(floor);
  return cells.some((cell) => exitCount(floor, cell) > 2) && cells.length - agents >= longestRun + 2;
}

/** The most bridges in a row with no fork between them. */
export function longestRunOfBridges(floor: Grid): number {
  let longest = 0;
  for (const bridge of findBridges(floor)) {
    let [cell, side, run] = [bridge.cell, bridge.direction, 0];
    // A run is walked from its ends only.
    if (exitCount(floor, cell) === 2) continue;
    for (let sides: number[] = []; run === 0 || sides.length === 2; run++) {
      if (run > 0) side = sides[sides[0] === (side ^ 2) ? 1 : 0];
      cell = freeNeighbour(floor, cell, side);
      sides = sidesOf(floor, cell);
    }
    longest = Math.max(longest, run);
  }
  return longest;
}

function sidesOf(floor: Grid, cell: number): number[] {
  return [0, 1, 2, 3].filter((side) => freeNeighbour(floor, cell, side) !== NO_CELL);
}

function isSearchable(cells: number, agents: number): boolean {
  let states = agents;
  for (let chosen = 1; chosen <= agents; chosen++) states *= (cells - chosen + 1) / chosen;
  // Few empty cells leave few moves, however many agents there are.
  return cells <= MAX_JOINT_CELLS && agents * states * 3 ** Math.min(agents, cells - agents + 1) <= MAX_JOINT_MOVES;
}
