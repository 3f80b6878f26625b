import { Action, applyMove, type JointMove, type Poses } from './actions.js';
import type { Column } from './columns.js';
import type { Grid } from './grid.js';
import { type Holds, isHeld } from './holds.js';

/** The part of a proposal that holds kept from happening. */
export interface Stops {
  /** Ascending: the agents that were to act and waited, being held or in line behind one that is. */
  readonly stopped: Column;
  /** The `Action` that each was to take. */
  readonly proposed: Column;
}

export const NO_STOPS: Stops = { stopped: new Int32Array(0), proposed: new Uint8Array(0) };

/** The move that was proposed, given the one that was carried out. */
export function asProposed({ actions, jumps }: JointMove, { stopped, proposed }: Stops): JointMove {
  const restored = new Uint8Array(actions);
  for (let i = 0; i < stopped.length; i++) restored[stopped[i]] = proposed[i];
  return { actions: restored, jumps };
}

/** Turns a legal move into the one that can be carried out while some agents are held, which is legal too. */
export class KnockOn {
  /** By cell, one more than the agent that is to enter it. All zeros between calls. */
  private readonly entering: Int32Array;

  constructor(private readonly grid: Grid) {
    this.entering = new Int32Array(grid.blocked.length);
  }

  apply(from: Poses, move: JointMove, holds: Holds | null, step: number): Stops & { readonly actions: Column } {
    const { entering } = this;
    const cellOf = ({ x, y }: Poses, agent: number): number => y[agent] * this.grid.width + x[agent];
    const to = applyMove(from, move);
    const actions = new Uint8Array(move.actions);
    for (let agent = 0; agent < actions.length; agent++) entering[cellOf(to, agent)] = agent + 1;
    const stops: number[] = [];
    for (let held = 0; held < actions.length; held++) {
      if (!isHeld(holds, held, step)) continue;
      // At most one agent enters a cell, so those behind form a line. A ring ends at the agent that is already stopped.
      for (let agent = held; agent >= 0 && actions[agent] !== Action.wait; agent = entering[cellOf(from, agent)] - 1) {
        actions[agent] = Action.wait;
        stops.push(agent);
      }
    }
    for (let agent = 0; agent < actions.length; agent++) entering[cellOf(to, agent)] = 0;
    const stopped = Int32Array.from(stops).sort();
    return { actions, stopped, proposed: Uint8Array.from(stopped, (agent) => move.actions[agent]) };
  }
}
