import { Action, actionFor, type Poses, turningAction } from '../../domain/actions.js';
import { DIRECTION_NAMES } from '../../domain/grid.js';
import type { Violation } from '../../domain/violations.js';
import { faultOf, type Solution, type SolutionStep } from './solution.js';

/** The actions of a solution that lists positions. Headings mean the model with turns. */
export function stepsOfPoses(
  steps: number,
  posesAt: (time: number) => Poses,
): Pick<Solution, 'start' | 'steps' | 'stepAt' | 'findings' | 'vertical'> {
  // A log can hold any change of place, but only quarter turns. Where headings misbehave, it keeps the places.
  const { faults, fitsLog } = checkHeadings(steps, posesAt);
  const start = fitsLog ? posesAt(0) : { ...posesAt(0), headings: null };
  const stepAt = (step: number): SolutionStep => stepBetween(posesAt(step - 1), posesAt(step), start.headings !== null);
  return { start, steps, stepAt, findings: fitsLog ? [] : faults, vertical: null };
}

function actionBetween(from: Poses, to: Poses, agent: number, hasTurns: boolean): number {
  const [dx, dy] = [to.x[agent] - from.x[agent], to.y[agent] - from.y[agent]];
  if (!hasTurns || from.headings === null || to.headings === null) return actionFor(dx, dy);
  return turningAction(dx, dy, from.headings[agent], to.headings[agent]);
}

function stepBetween(from: Poses, to: Poses, hasTurns: boolean): SolutionStep {
  const actions = new Uint8Array(from.x.length);
  const jumps: number[] = [];
  for (let agent = 0; agent < actions.length; agent++) {
    actions[agent] = actionBetween(from, to, agent, hasTurns);
    if (actions[agent] === Action.jump) jumps.push(agent, to.x[agent], to.y[agent]);
  }
  return { actions, jumps: Int32Array.from(jumps), timedOut: false, proposal: null };
}

/** Each agent's first step that is legal four-way but not with its headings, and whether a log can hold all turns. */
function checkHeadings(steps: number, posesAt: (time: number) => Poses): { faults: Violation[]; fitsLog: boolean } {
  const faults = new Map<number, Violation>();
  let fitsLog = true;
  for (let step = 1; step <= steps; step++) {
    const [from, to] = [posesAt(step - 1), posesAt(step)];
    if (from.headings === null || to.headings === null) break;
    for (let agent = 0; agent < from.x.length; agent++) {
      if (actionBetween(from, to, agent, true) !== Action.jump) continue;
      fitsLog &&= from.headings[agent] === to.headings[agent];
      if (faults.has(agent) || actionBetween(from, to, agent, false) === Action.jump) continue;
      const what = `goes from ${describePose(from, agent)} to ${describePose(to, agent)}, which is no single action`;
      faults.set(agent, faultOf('jump', step, agent, [to.x[agent], to.y[agent]], what));
    }
  }
  return { faults: [...faults.values()], fitsLog };
}

function describePose({ x, y, headings }: Poses, agent: number): string {
  return `(${x[agent]},${y[agent]}) facing ${DIRECTION_NAMES[headings?.[agent] ?? 0]}`;
}
