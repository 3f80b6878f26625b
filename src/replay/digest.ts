import { createHash } from 'node:crypto';
import type { SimulationEvent } from '../events/events.js';
import type { State } from '../events/state.js';
import { asBytes } from './codec/event-codec.js';
import { packIntegers } from './codec/varints.js';

// A run's digest is a SHA-256 chain with one link a step, so a snapshot can carry it. `docs/log-format.md` defines
// the bytes. Task ids, guidance and rejected proposals stay out: they do not change what the fleet did.

export function startDigest({ step, x, y, headings }: State): string {
  const hash = createHash('sha256').update(packIntegers(Int32Array.of(step, x.length)));
  for (const column of [x, y, Int32Array.from(headings ?? [])]) hash.update(packIntegers(column));
  return hash.digest('hex');
}

export function extendDigest(digest: string, events: readonly SimulationEvent[]): string {
  const newErrands = new Map<number, readonly number[]>();
  const arrivals: number[] = [];
  let jumps: Iterable<number> = [];
  const hash = createHash('sha256').update(digest, 'hex');
  for (const event of events) {
    if (event.type === 'task-dropped') newErrands.set(event.agent, []);
    else if (event.type === 'task-assigned') newErrands.set(event.agent, event.errands);
    else if (event.type === 'errand-finished' || event.type === 'task-finished') arrivals.push(event.agent);
    else if (event.type === 'moves-rejected') hash.update(new Uint8Array(event.actions.length));
    else if (event.type === 'moves') {
      hash.update(asBytes(event.actions));
      jumps = event.jumps;
    }
  }

  const numbers = [newErrands.size];
  for (const [agent, errands] of [...newErrands].sort((a, b) => a[0] - b[0])) {
    numbers.push(agent, errands.length);
    for (const errand of errands) numbers.push(errand);
  }
  numbers.push(arrivals.length);
  for (const agent of arrivals.sort((a, b) => a - b)) numbers.push(agent);
  for (const value of jumps) numbers.push(value);
  return hash.update(packIntegers(new Int32Array(numbers))).digest('hex');
}
