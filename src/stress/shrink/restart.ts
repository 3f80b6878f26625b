import { FOR_GOOD } from '../../domain/disruptions.js';
import { NO_CELL } from '../../domain/grid.js';
import { cellOfAgent } from '../../events/state.js';
import type { LogReader } from '../../replay/log-reader.js';
import { mapBreakdowns, type Trial } from '../trial.js';

/** Steps beyond a failure's own that a changed trial gets, since the change may put the failure off. */
export function withSlack(step: number): number {
  return step + Math.min(200, 20 + step);
}

/**
 * Trials that begin where the logged run of `trial` stood at a time, for a failure at step `until`. In the first, each
 * agent has the errands that it had from then on, whatever the rule. The second keeps the task file and its rule.
 */
export async function restartsOf(trial: Trial, log: LogReader, time: number, until: number): Promise<Trial[]> {
  const state = await log.stateAt(time);
  const starts = Array.from(state.x, (_, agent) => cellOfAgent(trial.grid, state, agent));
  if (starts.includes(NO_CELL)) return [];
  const tasks = starts.map((_, agent) => {
    const held = state.tasks.get(agent);
    return held === null ? [] : [held.errands.slice(held.errandsDone)];
  });
  for await (const frame of time < log.lastStep ? log.frames(time) : []) {
    for (const event of frame.events) {
      if (event.type === 'task-assigned') tasks[event.agent].push(event.errands.slice());
      else if (event.type === 'task-dropped') tasks[event.agent].pop();
    }
    if (frame.state.step >= Math.min(until, log.lastStep)) break;
  }
  const errands = tasks.map((own, agent) => (own.length > 0 ? own.flat() : [starts[agent]]));
  const rounds = errands.reduce((most, own) => Math.max(most, own.length), 1);
  const lines = Array.from({ length: rounds }, (_, round) => errands.map((own) => [own[round % own.length]])).flat();
  const moved = mapBreakdowns({ ...trial, starts }, ({ agent, from, to }) =>
    to <= time ? null : { agent, from: Math.max(1, from - time), to: to === FOR_GOOD ? to : to - time },
  );
  return [{ ...moved, lines, rule: { kind: 'roundrobin' } }, moved];
}
