import type { Poses } from '../domain/actions.js';
import type { Column } from '../domain/columns.js';
import { cellAt, type Grid, NO_CELL } from '../domain/grid.js';
import type { Holds } from '../domain/holds.js';
import type { Instance } from '../domain/instance.js';
import type { Ocpg } from '../domain/ocpg.js';
import type { ActionModel } from '../domain/settings.js';
import { AgentTable } from './agent-table.js';
import type { SimulationEvent } from './events.js';
import { FlowField } from './flow-field.js';

export interface Task {
  readonly id: number;
  readonly errands: readonly number[];
}

export interface HeldTask extends Task {
  readonly errandsDone: number;
  readonly assignedStep: number;
}

/** The world at time `step`. Nothing in it is ever written, so any state may be kept. */
export interface State extends Poses {
  readonly step: number;
  readonly tasks: AgentTable<HeldTask>;
  /** The cell of each agent's next errand, or -1. */
  readonly goals: Column;
  /** How many tasks each agent has finished. */
  readonly finishedBy: Column;
  /** Released tasks that nobody holds, by ascending id. Empty except under the pool rule. */
  readonly pool: readonly Task[];
  readonly tasksReleased: number;
  readonly tasksAssigned: number;
  readonly tasksFinished: number;
  readonly rejectedSteps: number;
  /** Null until the first delay or breakdown. */
  readonly holds: Holds | null;
  readonly ocpgs: AgentTable<Ocpg>;
  readonly flow: FlowField;
}

/** One step's events and the state that they lead to. */
export interface Frame {
  readonly events: readonly SimulationEvent[];
  readonly state: State;
}

/** The state at time 0. Without `poses` the agents stand on the instance's starts, in the four-way model. */
export function initialState(instance: Instance, poses: Poses = startPoses(instance)): State {
  const agents = poses.x.length;
  return Object.freeze({
    step: 0,
    x: poses.x,
    y: poses.y,
    headings: poses.headings,
    tasks: AgentTable.empty<HeldTask>(agents),
    goals: new Int32Array(agents).fill(NO_CELL),
    finishedBy: new Int32Array(agents),
    pool: Object.freeze([]),
    tasksReleased: 0,
    tasksAssigned: 0,
    tasksFinished: 0,
    rejectedSteps: 0,
    holds: null,
    ocpgs: AgentTable.empty<Ocpg>(agents),
    flow: FlowField.empty(instance.grid.blocked.length),
  });
}

/** The state without headings, or with them: agents that had none face east. */
export function inModel(state: State, model: ActionModel): State {
  const headings = model === 'turns' ? (state.headings ?? new Uint8Array(state.x.length)) : null;
  return headings === state.headings ? state : Object.freeze({ ...state, headings });
}

export function withoutGuidance(state: State, grid: Grid): State {
  return Object.freeze({
    ...state,
    ocpgs: AgentTable.empty<Ocpg>(state.x.length),
    flow: FlowField.empty(grid.blocked.length),
  });
}

/** The agent's cell, or `NO_CELL` off the map. */
export function cellOfAgent(grid: Grid, poses: Poses, agent: number): number {
  return cellAt(grid, poses.x[agent], poses.y[agent]);
}

export function goalOf(task: HeldTask | null): number {
  return task?.errands[task.errandsDone] ?? NO_CELL;
}

function startPoses({ grid, starts }: Instance): Poses {
  return {
    x: Int32Array.from(starts, (cell) => cell % grid.width),
    y: Int32Array.from(starts, (cell) => Math.floor(cell / grid.width)),
    headings: null,
  };
}
