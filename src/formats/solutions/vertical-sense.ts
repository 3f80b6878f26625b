import { applyMove } from '../../domain/actions.js';
import { cellAt, type Grid } from '../../domain/grid.js';
import { MoveChecker } from '../../domain/move-checker.js';
import { mirrored } from '../letters.js';
import type { Warn } from '../text-file.js';
import type { Setting } from './setting.js';
import type { Solution, SolutionStep, VerticalSense } from './solution.js';
import { SolutionReplay } from './solution-replay.js';

const MEANING = { planviz: 'U as row + 1, as PlanViz does', natural: 'U as row - 1' };

export function inSense(solution: Solution, sense: VerticalSense): Solution {
  if (sense === 'natural' || solution.vertical === null) return solution;
  const stepAt = (step: number): SolutionStep => {
    const { actions, proposal, ...rest } = solution.stepAt(step);
    return { ...rest, actions: Uint8Array.from(actions).map(mirrored), proposal: proposal?.map(mirrored) ?? null };
  };
  return { ...solution, stepAt };
}

/** Programs disagree on whether `U` is row + 1 or row - 1. Finds the sense that fits, and says when it is a guess. */
export function findVerticalSense(solution: Solution, setting: Setting, warn: Warn): VerticalSense {
  if (solution.vertical === null) return 'natural';
  const { stated, admitsFaults } = solution.vertical;
  // The export of an invalid log must stay invalid, even where its mirror image would pass.
  if (stated !== null && admitsFaults) return stated;

  const first = stated ?? 'natural';
  const second = first === 'natural' ? 'planviz' : 'natural';
  const readings = [inSense(solution, first), inSense(solution, second)];
  const strays = readings.map((reading) => countStrays(reading, setting.instance.grid));
  const faults = strays[0] === strays[1] ? readings.map((reading) => countFaults(reading, setting)) : strays;
  // Only a reading that is free of faults overrules the file's own word.
  const sense = faults[1] < faults[0] && (stated === null || faults[1] === 0) ? second : first;

  const tell = (doubt: string): void =>
    warn(`${solution.path}: ${doubt}; reading ${MEANING[sense]} (choose with --vertical planviz or natural)`);
  if (stated !== null) {
    if (sense !== stated) tell(`the paths do not fit the verticalSense that the file states`);
  } else if (strays[0] + strays[1] === 0) tell('both senses of U and D fit the map, and they give different paths');
  else if (Math.min(...strays) > 0) tell('neither sense of U and D fits the map');
  return sense;
}

/** How many agents ever leave the free cells. */
function countStrays(solution: Solution, grid: Grid): number {
  const hasStrayed = new Uint8Array(solution.start.x.length);
  let poses = solution.start;
  let strays = 0;
  for (let step = 1; step <= solution.steps && strays < hasStrayed.length; step++) {
    poses = applyMove(poses, solution.stepAt(step));
    for (let agent = 0; agent < hasStrayed.length; agent++) {
      if (hasStrayed[agent] === 1 || grid.blocked[cellAt(grid, poses.x[agent], poses.y[agent])] === 0) continue;
      hasStrayed[agent] = 1;
      strays++;
    }
  }
  return strays;
}

function countFaults(solution: Solution, setting: Setting): number {
  const replay = new SolutionReplay(solution, setting);
  const checker = new MoveChecker(setting.instance.grid);
  let before = replay.initial;
  let faults = 0;
  for (const { state } of replay.frames()) {
    faults += checker.check(state.step, before, solution.stepAt(state.step)).length;
    before = state;
  }
  return faults + replay.disagreements();
}
