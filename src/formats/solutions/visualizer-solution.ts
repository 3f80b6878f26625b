import { Action, actionFor, type Poses } from '../../domain/actions.js';
import { DIRECTION_NAMES } from '../../domain/grid.js';
import type { Violation } from '../../domain/violations.js';
import { integerOf } from '../numbers.js';
import { quote, type TextFile, type Warn } from '../text-file.js';
import { faultOf, type Point, type Solution, type SolutionStep, type TaskClaims } from './solution.js';
import { parsePoses, parseVisualizerText, type VisualizerText } from './visualizer-text.js';

/** By the quarter turns clockwise between two headings. */
const TURNS = [Action.wait, Action.clockwise, Action.jump, Action.counterClockwise];

/** Reads mapf-visualizer text, as lacam and pibt2 write it. Headings mean the model with turns. */
export function parseVisualizerSolution(file: TextFile, warn: Warn): Solution {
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
  // A log can hold any change of place, but only quarter turns. Where headings misbehave, it keeps the places.
  const { faults, fitsLog } = checkHeadings(poses);
  const start = fitsLog ? poses[0] : { ...poses[0], headings: null };
  return {
    path: file.path,
    format: 'visualizer',
    start,
    steps: poses.length - 1,
    stepAt: (step) => stepBetween(poses[step - 1], poses[step], start.headings !== null),
    claims: claimsOf(goals),
    vertical: null,
    finalGoals: goals,
    findings: [...checkStarts(listed('starts') ?? [], poses[0]), ...(fitsLog ? [] : faults)],
  };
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

function claimsOf(goals: readonly Point[] | null): TaskClaims {
  const tasks = new Map(goals?.map((goal, agent) => [agent, { errands: [goal], released: null }]));
  return { finished: null, tasks, schedule: goals?.map((_, task) => [{ step: 1, task }]) ?? null, arrivals: null };
}

function actionBetween(from: Poses, to: Poses, agent: number, hasTurns: boolean): number {
  const move = actionFor(to.x[agent] - from.x[agent], to.y[agent] - from.y[agent]);
  if (!hasTurns || from.headings === null || to.headings === null) return move;
  const turn = TURNS[(to.headings[agent] - from.headings[agent]) & 3];
  if (move === Action.wait) return turn;
  return turn === Action.wait && move === Action.east + from.headings[agent] ? Action.forward : Action.jump;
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
function checkHeadings(poses: readonly Poses[]): { faults: Violation[]; fitsLog: boolean } {
  const faults = new Map<number, Violation>();
  let fitsLog = true;
  for (let step = 1; step < poses.length; step++) {
    const [from, to] = [poses[step - 1], poses[step]];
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
