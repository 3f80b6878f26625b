import { Action, applyMove } from '../../domain/actions.js';
import { neighboursOf } from '../../domain/exits.js';
import { cellAt, NO_CELL } from '../../domain/grid.js';
import { type Instance, lineCount } from '../../domain/instance.js';
import { PathLengths } from '../../domain/path-lengths.js';
import type { Solution } from './solution.js';

/** In a crowd, a wait this long on a finished goal is no longer put down to traffic. */
const LONGEST_HOLD_UP = 8;

/**
 * Whether paths that say nothing of their tasks are a one-shot plan; null if the signs are few or mixed. After its first goal
 * a lifelong agent makes for the next, while a one-shot agent stays, or comes back when it is pushed off.
 */
export function looksOneShot(solution: Solution, { grid, tasks }: Instance): boolean | null {
  const team = solution.start.x.length;
  const goalOf = (agent: number, turn: number): number => tasks.errands[(turn * team + agent) % lineCount(tasks)];
  const trails = Array.from({ length: team }, () => ({
    stepsSince: -1,
    waits: 0,
    waitedUnhindered: false,
    leftFreely: false,
    wentOn: false,
  }));
  /** The last step on which each cell held an agent. */
  const lastHeld = new Int32Array(grid.blocked.length).fill(-2);
  const lengths = new PathLengths(grid);
  const ways = new Map<number, number[]>();
  /** The cells by which a shortest path leads from an agent's first goal to its second. */
  const waysOn = (agent: number): number[] => {
    if (!ways.has(agent)) {
      const [first, second] = [goalOf(agent, 0), goalOf(agent, 1)];
      const length = lengths.through(first, [second]);
      ways.set(
        agent,
        neighboursOf(grid, first).filter((cell) => cell === second || lengths.through(cell, [second]) < length),
      );
    }
    return ways.get(agent) as number[];
  };
  let poses = solution.start;
  const holdCells = (step: number): Int32Array => {
    const cells = Int32Array.from(trails, (_, agent) => cellAt(grid, poses.x[agent], poses.y[agent]));
    for (const cell of cells) if (cell !== NO_CELL) lastHeld[cell] = step;
    return cells;
  };
  let cells = holdCells(0);
  for (let step = 1; step <= solution.steps; step++) {
    const move = solution.stepAt(step);
    poses = applyMove(poses, move);
    const before = cells;
    cells = holdCells(step);
    for (const [agent, trail] of trails.entries()) {
      const cell = cells[agent];
      const [isOnFirst, isOnSecond] = [cell === goalOf(agent, 0), cell === goalOf(agent, 1)];
      if (trail.stepsSince < 0 && !isOnFirst) continue;
      if (++trail.stepsSince === 0) continue;
      trail.wentOn ||= isOnSecond && !isOnFirst;
      trail.leftFreely ||= before[agent] === goalOf(agent, 0) && lastHeld[before[agent]] < step;
      if (!isOnFirst || isOnSecond || move.actions[agent] !== Action.wait) continue;
      trail.waits++;
      trail.waitedUnhindered ||= waysOn(agent).every((next) => lastHeld[next] < step - 1);
    }
  }

  const isHome = (agent: number): boolean => cells[agent] === goalOf(agent, 0);
  if (trails.every((_, agent) => isHome(agent)) && !trails.every(({ wentOn }) => wentOn)) return true;
  let [stayers, leavers] = [0, 0];
  for (const [agent, { stepsSince, waits, waitedUnhindered, leftFreely, wentOn }] of trails.entries()) {
    const keepsToGoal = waits * 4 > stepsSince || (isHome(agent) && !wentOn);
    if (keepsToGoal && (waitedUnhindered || waits > LONGEST_HOLD_UP)) stayers++;
    else if (wentOn || (leftFreely && !keepsToGoal)) leavers++;
  }
  if (stayers > leavers) return true;
  return leavers > 2 * stayers ? false : null;
}
