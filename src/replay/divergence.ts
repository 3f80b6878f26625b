import { ACTION_NAMES, applyMove } from '../domain/actions.js';
import { sameColumn } from '../domain/columns.js';
import { coordinatesOf, DIRECTION_NAMES, type Grid } from '../domain/grid.js';
import { FLOW_UNIT } from '../domain/ocpg.js';
import {
  EVENT_TYPES,
  type EventType,
  type FlowDelta,
  heldIn,
  isJointMove,
  type Moves,
  type MovesRejected,
  type SimulationEvent,
} from '../events/events.js';
import { describeHeld, firstDifferentHold, noneHeld, withoutStops } from '../events/held.js';
import type { State } from '../events/state.js';

/** The first thing that two runs, A and B, did differently. */
export interface Divergence {
  readonly step: number;
  /** The differing event's type, or the part of a log that differs before or after its events. */
  readonly type: EventType | 'instance' | 'start' | 'end';
  /** The lowest agent affected, if the event is about agents. */
  readonly agent: number | null;
  /** `[x, y]`: where that agent stood as the step began, or where the flow differs. */
  readonly cell: readonly [number, number] | null;
  /** What each run did, in words. */
  readonly a: string;
  readonly b: string;
}

const ACTION_WORDS: Partial<Record<(typeof ACTION_NAMES)[number], string>> = {
  wait: 'waits at',
  clockwise: 'turns clockwise at',
  counterClockwise: 'turns counter-clockwise at',
  jump: 'jumps to',
};

/** Compares one step of two runs that were both in state `before`. Null if their events are the same. */
export function findDivergence(
  grid: Grid,
  before: State,
  a: readonly SimulationEvent[],
  b: readonly SimulationEvent[],
): Divergence | null {
  // Whom holds stopped follows from the proposal, so a difference in the moves themselves says more.
  return findInOrder(grid, before, withoutStops(a), withoutStops(b)) ?? findInHolds(before, a, b);
}

function findInHolds(before: State, a: readonly SimulationEvent[], b: readonly SimulationEvent[]): Divergence | null {
  const step = before.step + 1;
  const found = firstDifferentHold(heldIn(a) ?? noneHeld(step), heldIn(b) ?? noneHeld(step));
  return found && { step, type: 'agents-held', cell: [before.x[found.agent], before.y[found.agent]], ...found };
}

function findInOrder(
  grid: Grid,
  before: State,
  a: readonly SimulationEvent[],
  b: readonly SimulationEvent[],
): Divergence | null {
  const step = before.step + 1;
  const about = (type: EventType, agent: number | null, inA: string, inB: string): Divergence => {
    const cell = agent === null ? null : ([before.x[agent], before.y[agent]] as const);
    return { step, type, agent, cell, a: inA, b: inB };
  };

  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const eventA = a.at(index);
    const eventB = b.at(index);
    if (eventA && eventB && isJointMove(eventA) && isJointMove(eventB)) {
      const agent = firstDifferentMover(before, eventA, eventB);
      if (agent !== null)
        return about('moves', agent, describeMove(before, eventA, agent), describeMove(before, eventB, agent));
    }
    if (eventA?.type === 'flow-delta' && eventB?.type === 'flow-delta') {
      const different = firstDifferentFlow(grid, eventA, eventB);
      if (different !== null) return different;
    }
    if (eventA && eventB && sameEvent(eventA, eventB)) continue;

    // Where one run has an event that the other lacks, that event is the difference, whatever comes after it.
    const order = compareOrder(eventA, eventB);
    const first = (order <= 0 ? eventA : eventB) as SimulationEvent;
    const inHolds = first.type === 'agents-held' ? findInHolds(before, a, b) : null;
    if (inHolds !== null) return inHolds;
    const say = (event: SimulationEvent | undefined, isThere: boolean): string =>
      event && isThere ? describeEvent(grid, event) : 'no such event';
    const inB = say(eventB, order >= 0);
    const inA = say(eventA, order <= 0);
    return about(
      first.type,
      'agent' in first ? first.agent : null,
      inA,
      inA === inB ? `${inB}, in another shape` : inB,
    );
  }
  return null;
}

/** One line for any event. */
export function describeEvent(grid: Grid, event: SimulationEvent): string {
  const route = (errands: readonly number[]): string =>
    errands.map((cell) => `(${coordinatesOf(grid, cell)})`).join(' then ');
  switch (event.type) {
    case 'task-released':
      return `task ${event.task}, to ${route(event.errands)}, enters the pool`;
    case 'task-dropped':
      return `agent ${event.agent} drops task ${event.task}`;
    case 'task-assigned':
      return `agent ${event.agent} gets task ${event.task}, to ${route(event.errands)}`;
    case 'ocpg-updated':
      return `agent ${event.agent} ${event.ocpg ? `gets an OCPG of ${event.ocpg.exits.length} cells` : 'loses its OCPG'}`;
    case 'flow-delta':
      return `the flow changes on ${event.edges.length} edges`;
    case 'work-done':
      return `${event.units} units of work fit in the time limit`;
    case 'agents-held':
      return describeHeld(event);
    case 'moves':
      return event.timedOut ? 'the planner runs out of time' : 'the agents move';
    case 'moves-rejected':
      return `the proposal is rejected: ${event.conflicts[0]?.message ?? 'no reason is given'}`;
    case 'errand-finished':
      return `agent ${event.agent} finishes an errand of task ${event.task}`;
    case 'task-finished':
      return `agent ${event.agent} finishes task ${event.task}`;
  }
}

/** Columns of moves and flows are compared by the caller. */
function sameEvent(a: SimulationEvent, b: SimulationEvent): boolean {
  if (a.type === 'ocpg-updated' && b.type === a.type) {
    return (
      a.agent === b.agent && a.ocpg?.start === b.ocpg?.start && sameColumn(a.ocpg?.exits ?? [], b.ocpg?.exits ?? [])
    );
  }
  if (a.type === 'moves' && b.type === a.type) return a.timedOut === b.timedOut;
  if (a.type === 'flow-delta' || a.type === 'moves-rejected') return a.type === b.type;
  const fieldsOfB: Record<string, unknown> = { ...b };
  return Object.entries(a).every(([key, value]) => String(value) === String(fieldsOfB[key]));
}

function compareOrder(a: SimulationEvent | undefined, b: SimulationEvent | undefined): number {
  if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
  if (isJointMove(a) && isJointMove(b)) return 0;
  const byType = EVENT_TYPES.indexOf(a.type) - EVENT_TYPES.indexOf(b.type);
  return byType === 0 && 'agent' in a && 'agent' in b ? a.agent - b.agent : byType;
}

function firstDifferentMover(before: State, a: Moves | MovesRejected, b: Moves | MovesRejected): number | null {
  if (sameColumn(a.actions, b.actions) && sameColumn(a.jumps, b.jumps)) return null;
  const afterA = applyMove(before, a);
  const afterB = applyMove(before, b);
  for (let agent = 0; agent < a.actions.length; agent++) {
    const samePlace = afterA.x[agent] === afterB.x[agent] && afterA.y[agent] === afterB.y[agent];
    if (!samePlace || a.actions[agent] !== b.actions[agent]) return agent;
  }
  return null;
}

/** One agent's part in a joint move. */
export function describeMove(before: State, event: Moves | MovesRejected, agent: number): string {
  const { x, y } = applyMove(before, event);
  const action = ACTION_NAMES[event.actions[agent]];
  const what = ACTION_WORDS[action] ?? `goes ${action} to`;
  return `agent ${agent} ${what} (${x[agent]},${y[agent]})${event.type === 'moves' ? '' : ', in a rejected proposal'}`;
}

function firstDifferentFlow(grid: Grid, a: FlowDelta, b: FlowDelta): Divergence | null {
  for (let i = 0; i < Math.max(a.edges.length, b.edges.length); i++) {
    if (a.edges[i] === b.edges[i] && a.amounts[i] === b.amounts[i]) continue;
    const edge = Math.min(a.edges[i] ?? b.edges[i], b.edges[i] ?? a.edges[i]);
    const cell = coordinatesOf(grid, edge >> 2);
    const say = ({ edges, amounts }: FlowDelta): string =>
      `the flow ${DIRECTION_NAMES[edge & 3]} from (${cell}) changes by ${edges[i] === edge ? amounts[i] / FLOW_UNIT : 0}`;
    return { step: a.step, type: 'flow-delta', agent: null, cell, a: say(a), b: say(b) };
  }
  return null;
}
