import type { JointMove } from '../domain/actions.js';
import type { Column } from '../domain/columns.js';
import type { NewHolds } from '../domain/holds.js';
import type { Stops } from '../domain/knock-on.js';
import type { Ocpg } from '../domain/ocpg.js';
import type { Violation } from '../domain/violations.js';

interface EventOf<Type extends string> {
  readonly type: Type;
  /** Step t takes the agents from time t - 1 to time t. */
  readonly step: number;
}

/** A task enters the pool. Only under the pool rule. */
export interface TaskReleased extends EventOf<'task-released'> {
  readonly task: number;
  readonly errands: readonly number[];
}

/** An agent gives a task that it has not started back to the pool. */
export interface TaskDropped extends EventOf<'task-dropped'> {
  readonly agent: number;
  readonly task: number;
}

export interface TaskAssigned extends EventOf<'task-assigned'> {
  readonly agent: number;
  readonly task: number;
  /** The cells to visit, in order. */
  readonly errands: readonly number[];
}

export interface OcpgUpdated extends EventOf<'ocpg-updated'> {
  readonly agent: number;
  /** Null when the agent is left without guidance. */
  readonly ocpg: Ocpg | null;
}

/** Changes to the flow field. */
export interface EdgeAmounts {
  /** `cell * 4 + direction`, ascending. */
  readonly edges: Column;
  /** In 1/4096 of an agent. */
  readonly amounts: Column;
}

export interface FlowDelta extends EventOf<'flow-delta'>, EdgeAmounts {}

/** How much work fitted in the time limit, which is all that a rerun needs in place of the clock. */
export interface WorkDone extends EventOf<'work-done'> {
  readonly units: number;
}

/** Delays and breakdowns begin, or keep part of the proposal from happening. `moves` is what did happen. */
export interface AgentsHeld extends EventOf<'agents-held'>, NewHolds, Stops {}

export interface Moves extends EventOf<'moves'>, JointMove {
  /** An imported step that ran out of time. No errand finishes on it. */
  readonly timedOut: boolean;
}

/** The planner's proposal broke the rules, so everyone waited. */
export interface MovesRejected extends EventOf<'moves-rejected'>, JointMove {
  readonly conflicts: readonly Violation[];
}

/** An errand other than the task's last is done. */
export interface ErrandFinished extends EventOf<'errand-finished'> {
  readonly agent: number;
  readonly task: number;
}

export interface TaskFinished extends EventOf<'task-finished'> {
  readonly agent: number;
  readonly task: number;
}

export type SimulationEvent =
  | TaskReleased
  | TaskDropped
  | TaskAssigned
  | OcpgUpdated
  | FlowDelta
  | WorkDone
  | AgentsHeld
  | Moves
  | MovesRejected
  | ErrandFinished
  | TaskFinished;

export type EventType = SimulationEvent['type'];

/** In the order that they occur within a step, which holds exactly one `moves` or `moves-rejected`. */
export const EVENT_TYPES: readonly EventType[] = [
  'task-released',
  'task-dropped',
  'task-assigned',
  'ocpg-updated',
  'flow-delta',
  'work-done',
  'agents-held',
  'moves',
  'moves-rejected',
  'errand-finished',
  'task-finished',
];

export function isGuidance(event: SimulationEvent): event is OcpgUpdated | FlowDelta {
  return event.type === 'ocpg-updated' || event.type === 'flow-delta';
}

export function heldIn(events: readonly SimulationEvent[]): AgentsHeld | undefined {
  return events.find((event) => event.type === 'agents-held');
}

export function isJointMove(event: SimulationEvent): event is Moves | MovesRejected {
  return event.type === 'moves' || event.type === 'moves-rejected';
}
