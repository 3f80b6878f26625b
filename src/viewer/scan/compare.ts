import { isGuidance, isJointMove, type SimulationEvent } from '../../events/events.js';
import type { State } from '../../events/state.js';
import { type Divergence, findDivergence } from '../../replay/divergence.js';
import type { LogReader } from '../../replay/log-reader.js';

export interface Comparison {
  /** The first differing event, guidance included where both logs hold it. */
  readonly first: Divergence | null;
  /** The first differing move, where that is something else. */
  readonly firstMove: Divergence | null;
}

export function standsApart(a: State, b: State, agent: number): boolean {
  const facesAway = a.headings !== null && b.headings !== null && a.headings[agent] !== b.headings[agent];
  return a.x[agent] !== b.x[agent] || a.y[agent] !== b.y[agent] || facesAway;
}

/** Compares the steps that both logs hold. */
export async function* compareLogs(a: LogReader, b: LogReader): AsyncGenerator<Comparison> {
  const step = Math.max(a.firstStep, b.firstStep);
  let before = await a.stateAt(step);
  let first = differentStart(before, await b.stateAt(step));
  yield { first, firstMove: null };
  if (first !== null) return;

  const { grid } = a.header.instance;
  const bothGuided = [a, b].every(({ header }) => header.record === 'full' && header.source.kind === 'run');
  const counts = (event: SimulationEvent): boolean => event.type !== 'work-done' && (bothGuided || !isGuidance(event));
  const framesOfB = b.frames(step);
  for await (const frame of a.frames(step)) {
    const other = await framesOfB.next();
    if (other.done) return;
    const compare = (keep: typeof counts): Divergence | null =>
      findDivergence(grid, before, frame.events.filter(keep), other.value.events.filter(keep));
    first ??= compare(counts);
    const move = compare(isJointMove);
    yield { first, firstMove: first?.type === move?.type ? null : move };
    if (move !== null) return;
    before = frame.state;
  }
}

function differentStart(a: State, b: State): Divergence | null {
  const agent = Array.from(a.x).findIndex((_, index) => standsApart(a, b, index));
  if (agent < 0) return null;
  const say = ({ x, y }: State): string => `agent ${agent} starts at (${x[agent]},${y[agent]})`;
  return { step: a.step, type: 'start', agent, cell: [a.x[agent], a.y[agent]], a: say(a), b: say(b) };
}
