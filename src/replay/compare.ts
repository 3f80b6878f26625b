// The one comparison of two logs, behind `diff`, the goldens and the viewer. It runs in a browser too.
import { sameColumn } from '../domain/columns.js';
import { DamagedLogError } from '../domain/errors.js';
import { coordinatesOf, DIRECTION_NAMES, type Grid, NO_CELL } from '../domain/grid.js';
import { isGuidance, type SimulationEvent } from '../events/events.js';
import type { Frame, State } from '../events/state.js';
import { type Divergence, findDivergence } from './divergence.js';
import type { LogReader } from './log-reader.js';
import { drawAround } from './picture.js';

export interface PicturedDivergence extends Divergence {
  /** The cells around `cell` as the step began, as lines of text. */
  readonly picture: string | null;
}

export interface Divergences {
  readonly firstDivergence: PicturedDivergence | null;
  /** The first difference in what the fleet did, which may come well after one in guidance. */
  readonly firstMoveDivergence: PicturedDivergence | null;
}

/** Whether the log keeps whatever guidance its planner gave. */
export function recordsGuidance({ header }: LogReader): boolean {
  return header.record === 'full' && header.source.kind === 'run';
}

/** Whether each log has some guidance in it. A planner such as `pibt` gives none. */
export async function bothHoldGuidance(a: LogReader, b: LogReader): Promise<boolean> {
  return recordsGuidance(a) && recordsGuidance(b) && (await holdsGuidance(a)) && (await holdsGuidance(b));
}

/** Compares logs of one map and team size, over the steps after `from` up to `to`, which both must hold. */
export async function compareSteps(
  logA: LogReader,
  logB: LogReader,
  [from, to]: readonly [number, number],
  withGuidance: boolean,
): Promise<Divergences> {
  const { grid } = logA.header.instance;
  let before = await logA.stateAt(from);
  const pictured = (found: Divergence | null): PicturedDivergence | null =>
    found && { ...found, picture: found.cell && drawAround(grid, before, found.cell) };
  let first: PicturedDivergence | null = null;
  let inMoves = pictured(compareStates(grid, before, await logB.stateAt(from)));

  const [framesA, framesB] = [logA.frames(from), logB.frames(from)];
  while (inMoves === null && before.step < to) {
    const frameA: Frame = (await framesA.next()).value;
    const frameB: Frame = (await framesB.next()).value;
    const differ = (counts: (event: SimulationEvent) => boolean): PicturedDivergence | null =>
      pictured(findDivergence(grid, before, frameA.events.filter(counts), frameB.events.filter(counts)));
    // The work that fitted in a time limit describes the machine, and the guidance shows what came of it.
    if (withGuidance) first ??= differ((event) => event.type !== 'work-done');
    inMoves = differ((event) => event.type !== 'work-done' && !isGuidance(event));
    before = frameA.state;
  }
  return { firstDivergence: first ?? inMoves, firstMoveDivergence: inMoves };
}

async function holdsGuidance(log: LogReader): Promise<boolean> {
  try {
    for await (const entry of log.entriesAfter(log.firstStep)) {
      if (entry.kind === 'steps' && entry.steps.some((events) => events.some(isGuidance))) return true;
    }
  } catch (error) {
    // Whoever compares the log meets the damage too, and reports it.
    if (!(error instanceof DamagedLogError)) throw error;
  }
  return false;
}

function compareStates(grid: Grid, a: State, b: State): Divergence | null {
  const same = (['x', 'y', 'goals', 'headings'] as const).every((name) => sameColumn(a[name] ?? [], b[name] ?? []));
  for (let agent = 0; !same && agent < a.x.length; agent++) {
    const [inA, inB] = [a, b].map(({ x, y, headings, goals }) => {
      const facing = headings === null ? '' : ` facing ${DIRECTION_NAMES[headings[agent]]}`;
      const goal = goals[agent] === NO_CELL ? '' : `, bound for (${coordinatesOf(grid, goals[agent])})`;
      return `agent ${agent} is at (${x[agent]},${y[agent]})${facing}${goal}`;
    });
    if (inA !== inB) return { step: a.step, type: 'start', agent, cell: [a.x[agent], a.y[agent]], a: inA, b: inB };
  }
  return null;
}
