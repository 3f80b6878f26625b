// The plan and its agents: fields of `WindowLayout` in `../repairer.ts`.

export const NOBODY: i32 = -1;

export declare const depth: i32;
export declare const strideBits: i32;
declare const paths: usize;
declare const occupants: usize;
declare const clock: usize;

export declare const hasTurns: bool;
declare const goals: usize;
declare const tables: usize;
declare const headings: usize;

/** The address of the agent's path: a node index for each time. */
export function pathOf(agent: i32): usize {
  return paths + ((agent * 4) << strideBits);
}

export function nodeAt(agent: i32, time: i32): usize {
  return load<usize>(pathOf(agent) + time * 4) * 4;
}

export function layerAt(time: i32): usize {
  return occupants + ((time + load<i32>(clock)) & ((1 << strideBits) - 1)) * 4;
}

export function occupantOf(layer: usize, node: usize): i32 {
  return load<i32>(layer + (node << strideBits)) - 1;
}

/** Writes `occupant` along the agent's path from time 1 on: the agent to reserve it, `NOBODY` to free it. */
export function mark(agent: i32, occupant: i32): void {
  for (let time = 1; time <= depth; time++)
    store<i32>(layerAt(time) + (nodeAt(agent, time) << strideBits), occupant + 1);
}

/** The wall node for an agent without a goal. */
export function goalOf(agent: i32): usize {
  return load<usize>(goals + agent * 4) * 4;
}

export function tableOf(agent: i32): usize {
  return load<usize>(tables + agent * 4);
}

/** At time 0. Later headings follow from the path: an agent turns while it waits. */
export function headingOf(agent: i32): i32 {
  return load<u8>(headings + agent);
}
