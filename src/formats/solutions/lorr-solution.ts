import { Action, type Poses } from '../../domain/actions.js';
import { LIMITS } from '../../domain/limits.js';
import { JsonFile, show, wordOf } from '../json-file.js';
import { LORR_HEADINGS, type LorrModel } from '../letters.js';
import { integerOf } from '../numbers.js';
import { quote, type TextFile, type Warn } from '../text-file.js';
import { type LorrFormat, parseClaims, pointOf } from './lorr-claims.js';
import { actionsAt, everyoneWaits, firstDeparture, parsePaths, TIMED_OUT } from './lorr-paths.js';
import { tickSolution } from './lorr-tick-solution.js';
import type { Solution, SolutionStep, TaskClaims } from './solution.js';
import type { Draft, SolutionFormat } from './solution-format.js';

/** The output of the League of Robot Runners' start kit of any year, or of a converter for PlanViz. */
export const lorrSolution: SolutionFormat = {
  recognises: (source) => /^[{/](?!\s*(schedule|statistics|cost):)/.test(source.head(1)[0]),
  read: readLorrJson,
};

function readLorrJson(file: TextFile, warn: Warn): Draft[] {
  const json = new JsonFile(file);
  const format = formatOf(json);
  const team = teamSizeOf(json);
  const model = format === 'lorr-2026' ? 'MAPF_T' : modelOf(json);
  const start = parseStart(json, team, model);
  if (format === 'lorr-2026') return [{ team, complete: (stage) => tickSolution(json, start, stage, warn) }];
  const solution = stepSolution(json, format, model, start, warn);
  return [{ team, complete: () => solution }];
}

function stepSolution(json: JsonFile, format: LorrFormat, model: LorrModel, start: Poses, warn: Warn): Solution {
  const actual = parsePaths(json, 'actualPaths', model);
  const steps = stepsOf(json, actual, warn);
  const planned = parsePlanned(json, model, actual, steps, warn);
  const jumps = parseJumps(json, actual);
  const claims = parseClaims(json, format, actual.length);
  const timeOuts = format === 'lorr-2024' ? timeOutsOf(json, actual, claims) : new Set();

  const stepAt = (step: number): SolutionStep => ({
    actions: actionsAt(actual, step),
    jumps: Int32Array.from(jumps.get(step) ?? []),
    timedOut: timeOuts.has(step),
    proposal: planned !== null && everyoneWaits(actual, step) ? actionsAt(planned, step) : null,
  });
  const vertical = verticalOf(json, actual);
  const about = { path: json.file.path, format, title: `LoRR ${format.slice(-4)}`, reading: 'lifelong' } as const;
  const sumOfCosts = integerOf(json.get('sumOfCost'));
  const costs = {
    sumOfCosts: Number.isNaN(sumOfCosts) ? null : sumOfCosts,
    makespan: json.wholeNumber('makespan') ?? null,
  };
  return { ...about, start, steps, stepAt, claims, vertical, finalGoals: null, findings: [], costs };
}

/**
 * The 2024 kit writes `T` for everyone on a time-out, when no errand finishes, and also when the planner returned no
 * action, when errands do. `numEntryTimeouts` counts the first kind, and a listed arrival shows the second.
 */
function timeOutsOf(json: JsonFile, actual: readonly Uint8Array[], { arrivals }: TaskClaims): Set<number> {
  const steps = new Set<number>();
  for (let step = 1; step <= actual[0].length; step++) {
    if (actual.every((path) => path[step - 1] === TIMED_OUT)) steps.add(step);
  }
  const counted = integerOf(json.get('numEntryTimeouts'));
  if (counted === 0) return new Set();
  const arrivalSteps = new Set(arrivals?.flat().map(({ step }) => step));
  for (const step of steps) if (arrivalSteps.has(step) && steps.size > (counted || 0)) steps.delete(step);
  return steps;
}

function formatOf(json: JsonFile): LorrFormat {
  const version = wordOf(json.get('version'));
  const [path] = json.list('actualPaths');
  const hasRunLengths = typeof path === 'string' && /^\s*\[/.test(path);
  const hasTicks = json.get('agentMaxCounter') !== undefined || hasRunLengths;
  if (version.startsWith('2026') || hasTicks) return 'lorr-2026';
  if (version.startsWith('2024')) return 'lorr-2024';
  if (version === '') return json.get('actualSchedule') === undefined ? 'lorr-2023' : 'lorr-2024';
  if (version.startsWith('2023')) return 'lorr-2023';
  throw json.error('version', `version ${quote(version)} is not known; the years are 2023, 2024 and 2026`);
}

function teamSizeOf(json: JsonFile): number {
  const agents = json.list('actualPaths').length;
  if (agents === 0 && json.get('mapFile') !== undefined) {
    throw json.error('mapFile', 'this is an instance, not a solution; name it with --instance');
  }
  if (agents === 0) {
    const hint = 'have the program write its full output';
    throw json.error('actualPaths', `the file has no actualPaths, so it cannot be verified; ${hint}`);
  }
  if (agents > LIMITS.agents)
    throw json.error('actualPaths', `${agents} agents are past the limit of ${LIMITS.agents}`);
  const teamSize = json.wholeNumber('teamSize') ?? agents;
  if (teamSize !== agents) throw json.error('teamSize', `teamSize is ${teamSize}, but actualPaths has ${agents} paths`);
  return agents;
}

function modelOf(json: JsonFile): LorrModel {
  const [first] = json.list('start');
  const hasHeading = Array.isArray(first) && headingOf(first[2]) >= 0;
  const model = json.text('actionModel')?.toUpperCase() ?? (hasHeading ? 'MAPF_T' : 'MAPF');
  if (model === 'MAPF' || model === 'MAPF_T') return model;
  throw json.error('actionModel', `actionModel must be "MAPF_T" (turns) or "MAPF" (four-way), not ${quote(model)}`);
}

function headingOf(value: unknown): number {
  return typeof value === 'string' ? LORR_HEADINGS.indexOf(value.trim().toUpperCase()) : -1;
}

function parseStart(json: JsonFile, agents: number, model: LorrModel): Poses {
  // PlanViz's converter lists every start of a scenario, whatever the team's size.
  const rows = json.list('start');
  if (rows.length < agents) throw json.error('start', `start has ${rows.length} entries for ${agents} agents`);
  const x = new Int32Array(agents);
  const y = new Int32Array(agents);
  const headings = model === 'MAPF_T' ? new Uint8Array(agents) : null;
  for (let agent = 0; agent < agents; agent++) {
    const row = rows[agent];
    const fields = Array.isArray(row) && row.length <= 3 ? row : [];
    const point = pointOf(fields[0], fields[1]);
    if (point === null || (headings !== null && headingOf(fields[2]) < 0)) {
      const shape = `[row, column, ${headings === null ? '"N/A"' : '"E", "S", "W" or "N"'}]`;
      throw json.error('start', `start[${agent}] must be ${shape}, not ${show(row)}`, agent);
    }
    [x[agent], y[agent]] = point;
    if (headings !== null) headings[agent] = headingOf(fields[2]);
  }
  return { x, y, headings };
}

function stepsOf(json: JsonFile, paths: readonly Uint8Array[], warn: Warn): number {
  const steps = paths.reduce((most, path) => Math.max(most, path.length), 0);
  const short = paths.findIndex((path) => path.length < steps);
  if (short >= 0) {
    const lengths = `agent ${short} has ${paths[short].length} actions and others have ${steps}`;
    warn(json.at('actualPaths', `${lengths}; an agent waits once its path has ended`, short));
  }
  // The start kit's makespan counts only the steps on which an agent had a goal, so less is normal.
  const makespan = json.wholeNumber('makespan') ?? 0;
  if (makespan > steps) warn(json.at('makespan', `makespan is ${makespan}, but the paths have only ${steps} steps`));
  return steps;
}

function parsePlanned(
  json: JsonFile,
  model: LorrModel,
  actual: readonly Uint8Array[],
  steps: number,
  warn: Warn,
): Uint8Array[] | null {
  const planned = parsePaths(json, 'plannerPaths', model);
  if (planned.length === 0) return null;
  if (planned.length !== actual.length) {
    warn(
      json.at('plannerPaths', `ignoring plannerPaths, which has ${planned.length} paths for ${actual.length} agents`),
    );
    return null;
  }
  const departure = firstDeparture(actual, planned, steps);
  if (departure !== null) {
    const { agent, step } = departure;
    const what = `at step ${step} agent ${agent} departs from plannerPaths, though the proposal was not refused`;
    warn(json.at('actualPaths', `${what}; was the file edited?`, agent));
  }
  return planned;
}

/** Our exports list under `jumps` what no letter can say. Marks those actions, and returns `agent, x, y` by step. */
function parseJumps(json: JsonFile, paths: readonly Uint8Array[]): Map<number, number[]> {
  const jumps = new Map<number, number[]>();
  for (const [index, row] of json.list('jumps').entries()) {
    const fields = Array.isArray(row) && row.length === 4 ? row : [];
    const [step, agent, point] = [integerOf(fields[0], 1), integerOf(fields[1]), pointOf(fields[2], fields[3])];
    if (point === null || paths[agent]?.[step - 1] !== Action.wait) {
      throw json.error('jumps', `jumps[${index}] must be [step, agent, row, column] at a W, not ${show(row)}`, index);
    }
    paths[agent][step - 1] = Action.jump;
    if (!jumps.has(step)) jumps.set(step, []);
    jumps.get(step)?.push(agent, ...point);
  }
  return jumps;
}

function verticalOf(json: JsonFile, paths: readonly Uint8Array[]): Solution['vertical'] {
  if (!paths.some((path) => path.includes(Action.north) || path.includes(Action.south))) return null;
  const stated = json.text('verticalSense')?.toLowerCase() ?? null;
  if (stated !== null && stated !== 'planviz' && stated !== 'natural') {
    throw json.error('verticalSense', `verticalSense must be "planviz" or "natural", not ${quote(stated)}`);
  }
  return { stated, admitsFaults: /^no$/i.test(wordOf(json.get('AllValid'))) };
}
