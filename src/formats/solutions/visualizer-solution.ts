import type { Poses } from '../../domain/actions.js';
import type { Point } from '../../domain/grid.js';
import type { Violation } from '../../domain/violations.js';
import { integerOf } from '../numbers.js';
import { quote, type TextFile, type Warn } from '../text-file.js';
import { stepsOfPoses } from './pose-steps.js';
import { claimsOfGoals, faultOf, type Solution } from './solution.js';
import type { Draft, SolutionFormat } from './solution-format.js';
import { parsePoses, parseVisualizerText, type VisualizerText } from './visualizer-text.js';

/** mapf-visualizer text, as lacam, pibt2 and pypibt write it. */
export const visualizerSolution: SolutionFormat = {
  recognises: (source) => /^(\d+\s*:|(?!sep=)[a-z_][\w -]*=)/i.test(source.head(1)[0]),
  read: readVisualizerText,
};

function readVisualizerText(file: TextFile, warn: Warn): Draft[] {
  const text = parseVisualizerText(file);
  const { settings, poses } = text;
  checkCounts(file, text, warn);
  const listed = (key: string): Point[] | null => {
    const setting = settings.get(key);
    if (setting === undefined) return null;
    const like = { ...poses[0], headings: /[XY]_/i.test(setting.value) ? [] : null };
    const { x, y } = parsePoses(file, setting.line, setting.value, like);
    return Array.from(x, (_, agent) => [x[agent], y[agent]]);
  };
  const goals = listed('goals');
  const claimed = (key: string): number | null => {
    const number = integerOf(settings.get(key)?.value);
    return Number.isNaN(number) ? null : number;
  };
  const moves = stepsOfPoses(poses.length - 1, (time) => poses[time]);
  const solution: Solution = {
    path: file.path,
    format: 'visualizer',
    title: 'mapf-visualizer text',
    reading: goals === null ? 'open' : 'one-shot',
    ...moves,
    claims: claimsOfGoals(goals),
    finalGoals: goals,
    findings: [...checkStarts(listed('starts') ?? [], poses[0]), ...moves.findings],
    costs: { sumOfCosts: claimed('soc'), makespan: claimed('makespan') },
  };
  return [{ team: poses[0].x.length, complete: () => solution }];
}

function checkCounts(file: TextFile, { settings, poses }: VisualizerText, warn: Warn): void {
  const agents = settings.get('agents');
  if (agents !== undefined && integerOf(agents.value) !== poses[0].x.length) {
    throw file.error(agents.line, `agents is ${quote(agents.value)}, but step 0 has ${poses[0].x.length}`);
  }
  const makespan = settings.get('makespan');
  if (makespan !== undefined && integerOf(makespan.value) !== poses.length - 1) {
    warn(file.at(makespan.line, `makespan is ${quote(makespan.value)}, but the last step is ${poses.length - 1}`));
  }
}

function checkStarts(starts: readonly Point[], { x, y }: Poses): Violation[] {
  return starts.flatMap((start, agent) => {
    const cell = [x[agent], y[agent]] as const;
    if (start[0] === cell[0] && start[1] === cell[1]) return [];
    return [faultOf('start', 0, agent, cell, `starts at (${cell}), but the file's starts= says (${start})`)];
  });
}
