// Ways to read an `agents-held` event.
import { ACTION_NAMES, Action } from '../domain/actions.js';
import { type Column, sameColumn } from '../domain/columns.js';
import { describeHold } from '../domain/holds.js';
import { NO_STOPS } from '../domain/knock-on.js';
import type { AgentsHeld, SimulationEvent } from './events.js';

const LISTED = 3;

export function noneHeld(step: number): AgentsHeld {
  return { type: 'agents-held', step, agents: [], until: [], broken: [], ...NO_STOPS };
}

/** The event's part that is about one agent. It may be empty. */
export function heldPartOf(event: AgentsHeld, agent: number): AgentsHeld {
  const pick = (keys: Column, values = keys): number[] => {
    const at = keys.indexOf(agent);
    return at < 0 ? [] : [values[at]];
  };
  const { agents, until, broken, stopped, proposed } = event;
  const begun = { agents: pick(agents), until: pick(agents, until), broken: pick(broken) };
  return { ...event, ...begun, stopped: pick(stopped), proposed: pick(stopped, proposed) };
}

/** The events with only the holds that begin, which no planner has a say in. */
export function withoutStops(events: readonly SimulationEvent[]): readonly SimulationEvent[] {
  if (!events.some((event) => event.type === 'agents-held')) return events;
  return events.flatMap((event): SimulationEvent[] => {
    if (event.type !== 'agents-held') return [event];
    return event.agents.length > 0 ? [{ ...event, ...NO_STOPS }] : [];
  });
}

/** What an agent's history lists: its own events, and the holds that begin for it. */
export function eventsAbout(events: readonly SimulationEvent[], agent: number): SimulationEvent[] {
  return events.flatMap((event): readonly SimulationEvent[] => {
    if (event.type === 'agents-held') return withoutStops([heldPartOf(event, agent)]);
    return 'agent' in event && event.agent === agent ? [event] : [];
  });
}

/** The lowest agent of which the two say different things, and what each says. */
export function firstDifferentHold(a: AgentsHeld, b: AgentsHeld): { agent: number; a: string; b: string } | null {
  const keys = ['agents', 'until', 'broken', 'stopped', 'proposed'] as const;
  if (keys.every((key) => sameColumn(a[key], b[key]))) return null;
  for (const agent of Int32Array.from(
    [a.agents, a.stopped, b.agents, b.stopped].flatMap((agents) => [...agents]),
  ).sort()) {
    const [inA, inB] = [a, b].map((event) => describeHeld(heldPartOf(event, agent)) || `agent ${agent} is left alone`);
    if (inA !== inB) return { agent, a: inA, b: inB };
  }
  return null;
}

/** Empty if the event is. */
export function describeHeld({ agents, until, broken, stopped, proposed }: AgentsHeld): string {
  const listed = (column: Column, many: string, one: (agent: number, at: number) => string): string[] =>
    column.length > LISTED
      ? [`${column.length} agents ${many}`]
      : Array.from(column, (agent, at) => `agent ${agent} ${one(agent, at)}`);
  return [
    ...listed(agents, broken.length > 0 ? 'are delayed or break down' : 'are delayed', (agent, at) =>
      describeHold(broken.indexOf(agent) >= 0, until[at]),
    ),
    ...listed(stopped, 'are stopped by holds', (_, at) => `is stopped from ${wordsFor(proposed[at])}`),
  ].join('; ');
}

function wordsFor(action: number): string {
  return action >= Action.clockwise ? 'turning' : `going ${ACTION_NAMES[action]}`;
}
