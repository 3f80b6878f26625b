import { createHash, hash } from 'node:crypto';
import type { Column } from '../domain/columns.js';
import type { ErrandFinished, SimulationEvent, TaskAssigned, TaskDropped, TaskFinished } from '../events/events.js';
import type { State } from '../events/state.js';
import { MAX_INTEGER_BYTES, packIntegers, writeInteger } from './codec/varints.js';

// A run's digest is a SHA-256 chain with one link a step, so a snapshot can carry it. `docs/log-format.md` defines
// the bytes. Task ids, guidance and rejected proposals stay out: they do not change what the fleet did.

const LINK_BYTES = 32;

/** Reused for every link: a hash object and a buffer for each would cost more than the hashing. */
let message = Buffer.alloc(0);

export function startDigest({ step, x, y, headings }: State): string {
  const start = createHash('sha256').update(packIntegers(Int32Array.of(step, x.length)));
  for (const column of [x, y, Int32Array.from(headings ?? [])]) start.update(packIntegers(column));
  return start.digest('hex');
}

export function extendDigest(digest: string, events: readonly SimulationEvent[]): string {
  const taskChanges: (TaskAssigned | TaskDropped)[] = [];
  const arrivals: (ErrandFinished | TaskFinished)[] = [];
  let actions: Column = [];
  let jumps: Column = [];
  for (let i = 0; i < events.length; i++) {
    const event = events[i];
    const { type } = event;
    if (type === 'task-assigned' || type === 'task-dropped') taskChanges.push(event);
    else if (type === 'task-finished' || type === 'errand-finished') arrivals.push(event);
    else if (type === 'moves') ({ actions, jumps } = event);
    else if (type === 'moves-rejected') actions = new Uint8Array(event.actions.length);
  }

  const numbers = newErrands(byAgent(taskChanges));
  numbers.push(arrivals.length);
  for (const { agent } of byAgent(arrivals)) numbers.push(agent);
  for (let i = 0; i < jumps.length; i++) numbers.push(jumps[i]);
  return link(digest, actions, numbers);
}

/** They nearly always are in order already, and `sort` would allocate even so. */
function byAgent<Event extends { readonly agent: number }>(events: Event[]): Event[] {
  for (let i = 1; i < events.length; i++) {
    if (events[i].agent < events[i - 1].agent) return events.sort((a, b) => a.agent - b.agent);
  }
  return events;
}

/** The number of agents whose task changed, and then each with the errands that its last change left it. */
function newErrands(changes: readonly (TaskAssigned | TaskDropped)[]): number[] {
  const numbers = [0];
  for (let i = 0; i < changes.length; i++) {
    const change = changes[i];
    if (i + 1 < changes.length && changes[i + 1].agent === change.agent) continue;
    const errands = change.type === 'task-assigned' ? change.errands : [];
    numbers[0]++;
    numbers.push(change.agent, errands.length);
    for (let errand = 0; errand < errands.length; errand++) numbers.push(errands[errand]);
  }
  return numbers;
}

function link(digest: string, actions: Column, numbers: readonly number[]): string {
  let size = LINK_BYTES + actions.length;
  const room = size + numbers.length * MAX_INTEGER_BYTES;
  if (message.length < room) message = Buffer.alloc(room * 2);
  message.write(digest, 'hex');
  message.set(actions, LINK_BYTES);
  for (let i = 0; i < numbers.length; i++) size = writeInteger(message, size, numbers[i]);
  return hash('sha256', new Uint8Array(message.buffer, 0, size));
}
