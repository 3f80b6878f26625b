// Where the repair kernel's arrays are. `src/planners/lns/repairs.ts` allocates them and says what each holds.
// As in the search kernel, a node is named by its byte offset in an array of i32.

export const NOBODY: i32 = -1;

export let wall: usize = 0;
export let neighbours: usize = 0;
export let coordinates: usize = 0;
export let costs: usize = 0;

export let depth: i32 = 0;
let paths: usize = 0;
let occupants: usize = 0;
let clock: usize = 0;

let goals: usize = 0;
let tables: usize = 0;

export function bindGraph(nodes: usize, neighboursAt: usize, coordinatesAt: usize, costsAt: usize): void {
  wall = nodes * 4;
  neighbours = neighboursAt;
  coordinates = coordinatesAt;
  costs = costsAt;
}

export function bindWindow(steps: i32, pathsAt: usize, occupantsAt: usize, clockAt: usize): void {
  depth = steps;
  paths = pathsAt;
  occupants = occupantsAt;
  clock = clockAt;
}

export function bindGuidance(goalsAt: usize, tablesAt: usize): void {
  goals = goalsAt;
  tables = tablesAt;
}

export function neighbourOf(node: usize, side: usize): usize {
  return load<usize>(neighbours + node * 4 + side * 4);
}

/** The address of the agent's path: 16 node indices. */
export function pathOf(agent: i32): usize {
  return paths + agent * 64;
}

export function nodeAt(agent: i32, time: i32): usize {
  return load<usize>(pathOf(agent) + time * 4) * 4;
}

/** Add `node * 16` for the address of a node's occupant at this time. */
export function layerAt(time: i32): usize {
  return occupants + ((time + load<i32>(clock)) & 15) * 4;
}

/** Writes `occupant` along the agent's path from time 1 on: the agent to reserve it, `NOBODY` to free it. */
export function mark(agent: i32, occupant: i32): void {
  for (let time = 1; time <= depth; time++) store<i32>(layerAt(time) + nodeAt(agent, time) * 16, occupant);
}

/** The wall node for an agent without a goal. */
export function goalOf(agent: i32): usize {
  return load<usize>(goals + agent * 4) * 4;
}

export function tableOf(agent: i32): usize {
  return load<usize>(tables + agent * 4);
}
