import { Action, type JointMove, NO_JUMPS } from '../../domain/actions.js';
import type { Column } from '../../domain/columns.js';
import type { Instance } from '../../domain/instance.js';
import type { Ocpg } from '../../domain/ocpg.js';
import { VIOLATION_KINDS, type Violation } from '../../domain/violations.js';
import { type EdgeAmounts, type EventType, isJointMove, type SimulationEvent } from '../../events/events.js';
import {
  expectArray,
  expectBytes,
  expectInteger,
  expectMap,
  expectOneOf,
  expectSmallBytes,
  expectText,
  expectThat,
  expectWithin,
  INT32_MAX,
} from './expect.js';
import { decodeHeld, encodeHeld } from './hold-codec.js';
import { packIntegers, unpackIntegers } from './varints.js';

/** What decoded numbers are checked against. */
export interface Bounds {
  readonly agents: number;
  readonly cells: number;
}

export function boundsOf({ starts, grid }: Instance): Bounds {
  return { agents: starts.length, cells: grid.blocked.length };
}

/** A type's code is its place here. Logs depend on it: only ever append. */
const TYPE_BY_CODE: readonly EventType[] = [
  'task-released',
  'task-dropped',
  'task-assigned',
  'ocpg-updated',
  'flow-delta',
  'work-done',
  'moves',
  'moves-rejected',
  'errand-finished',
  'task-finished',
  'agents-held',
];

export function encodeEvent(event: SimulationEvent): unknown[] {
  const code = TYPE_BY_CODE.indexOf(event.type);
  switch (event.type) {
    case 'task-released':
      return [code, event.task, event.errands];
    case 'task-assigned':
      return [code, event.agent, event.task, event.errands];
    case 'ocpg-updated':
      return event.ocpg ? [code, event.agent, event.ocpg.start, asBytes(event.ocpg.exits)] : [code, event.agent];
    case 'flow-delta':
      return [code, ...encodeEdgeAmounts(event)];
    case 'work-done':
      return [code, event.units];
    case 'agents-held':
      return [code, ...encodeHeld(event)];
    case 'moves':
      return [code, asBytes(event.actions), Array.from(event.jumps), event.timedOut];
    case 'moves-rejected':
      return [code, asBytes(event.actions), Array.from(event.jumps), event.conflicts.map(encodeViolation)];
    default:
      return [code, event.agent, event.task];
  }
}

export function decodeStep(value: unknown, step: number, bounds: Bounds): readonly SimulationEvent[] {
  const events = expectArray(value, 'a step').map((row) => Object.freeze(decodeEvent(row, step, bounds)));
  let moves = 0;
  for (let i = 0; i < events.length; i++) {
    const event = events[i];
    const followsMove = event.type === 'errand-finished' || event.type === 'task-finished';
    expectThat(moves === Number(followsMove), 'the events of a step are out of order');
    if (isJointMove(event)) moves++;
    else expectThat(events[i - 1]?.type !== 'agents-held', 'the holds of a step are not next to its moves');
  }
  expectThat(moves === 1, 'a step has no moves');
  return Object.freeze(events);
}

function decodeEvent(value: unknown, step: number, bounds: Bounds): SimulationEvent {
  const row = expectArray(value, 'an event');
  const type = TYPE_BY_CODE[expectInteger(row[0], 'an event code', 0, TYPE_BY_CODE.length - 1)];
  switch (type) {
    case 'task-released':
      return { type, step, task: expectInteger(row[1], 'a task'), errands: decodeErrands(row[2], bounds) };
    case 'flow-delta':
      return { type, step, ...decodeEdgeAmounts(row[1], row[2], bounds) };
    case 'work-done':
      return { type, step, units: expectInteger(row[1], 'the work done') };
    case 'agents-held':
      return decodeHeld(row, step, bounds.agents);
    case 'moves':
      return { type, step, ...decodeJointMove(row, bounds), timedOut: row[3] === true };
    case 'moves-rejected':
      return { type, step, ...decodeJointMove(row, bounds), conflicts: decodeViolations(row[3]) };
  }
  const agent = expectInteger(row[1], 'an agent', 0, bounds.agents - 1);
  if (type === 'ocpg-updated') {
    return { type, step, agent, ocpg: row.length === 2 ? null : decodeOcpg(row[2], row[3], bounds) };
  }
  const task = expectInteger(row[2], 'a task');
  if (type === 'task-assigned') return { type, step, agent, task, errands: decodeErrands(row[3], bounds) };
  return { type, step, agent, task };
}

function decodeJointMove(row: unknown[], { agents }: Bounds): JointMove {
  const actions = expectSmallBytes(row[1], 'actions', agents, Action.jump);
  const listed = expectArray(row[2], 'jumps');
  if (listed.length === 0) return { actions, jumps: NO_JUMPS };
  const jumps = Int32Array.from(listed, (item) => expectInteger(item, 'a jump', -INT32_MAX - 1));
  expectThat(jumps.length % 3 === 0, 'a jump is incomplete');
  for (let i = 0; i < jumps.length; i += 3) expectThat(actions[jumps[i]] === Action.jump, 'a jump has no action');
  return { actions, jumps };
}

export function decodeErrands(value: unknown, { cells }: Bounds): readonly number[] {
  const errands = expectArray(value, 'errands').map((cell) => expectInteger(cell, 'an errand', 0, cells - 1));
  expectThat(errands.length > 0, 'a task has no errands');
  return Object.freeze(errands);
}

export function decodeOcpg(start: unknown, exits: unknown, { cells }: Bounds): Ocpg {
  return Object.freeze({
    start: expectInteger(start, "an OCPG's start", 0, cells - 1),
    // A copy: the state may keep it long after the rest of its record is garbage.
    exits: expectBytes(exits, "an OCPG's exits").slice(),
  });
}

export function encodeEdgeAmounts({ edges, amounts }: EdgeAmounts): [Uint8Array, Uint8Array] {
  return [packIntegers(edges, true), packIntegers(amounts)];
}

export function decodeEdgeAmounts(packedEdges: unknown, packedAmounts: unknown, { cells }: Bounds): EdgeAmounts {
  const edges = expectWithin(unpackIntegers(packedEdges, 'edges', true), 'edges', 0, cells * 4 - 1);
  const amounts = unpackIntegers(packedAmounts, 'amounts');
  expectThat(edges.length === amounts.length, 'edges and amounts differ in number');
  return { edges, amounts };
}

export function encodeViolation({ kind, step, agents, cell, message }: Violation): unknown {
  return { kind, step, agents, cell, message };
}

export function decodeViolations(value: unknown): Violation[] {
  return expectArray(value, 'violations').map((item) => {
    const { kind, step, agents, cell, message } = expectMap(item, 'a violation');
    const coordinate = (axis: number): number =>
      expectInteger(expectArray(cell, 'a cell')[axis], 'a coordinate', -INT32_MAX - 1);
    return {
      kind: expectOneOf(kind, "a violation's kind", VIOLATION_KINDS),
      step: expectInteger(step, "a violation's step"),
      agents: expectArray(agents, "a violation's agents").map((agent) => expectInteger(agent, 'an agent')),
      cell: cell === null ? null : [coordinate(0), coordinate(1)],
      message: expectText(message, "a violation's message"),
    };
  });
}

export function asBytes(column: Column): Uint8Array {
  return column instanceof Uint8Array ? column : Uint8Array.from(column);
}
