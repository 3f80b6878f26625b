import { coordinatesOf } from '../../domain/grid.js';
import { LIMITS } from '../../domain/limits.js';
import { readCsv } from '../csv-file.js';
import { integerOf, plural } from '../numbers.js';
import { quote, type TextFile, type Warn } from '../text-file.js';
import { AgentPath, checkSolutionSize, solutionOfPaths } from './agent-paths.js';
import type { Draft, SolutionFormat, Stage } from './solution-format.js';

const PLAN_COLUMN = /(^|[,;|\t])\s*"?(solution[_ ]plan|path)"?\s*($|[,;|\t])/i;
const SCENARIO_COLUMNS = ['map_name', 'scen_type', 'type_id'];
/** The Tracker's `u` is row + 1. */
const MOVES: Record<string, readonly [number, number]> = { r: [1, 0], l: [-1, 0], u: [0, 1], d: [0, -1], w: [0, 0] };

/** The MAPF Tracker's CSV: a row for each team size, whose plan has a line of letters for each agent. */
export const trackerSolution: SolutionFormat = {
  recognises: (source) => source.head(4).some((line) => PLAN_COLUMN.test(line) || /solution_cost/i.test(line)),
  read: readTracker,
};

function readTracker(file: TextFile, warn: Warn): Draft[] {
  const drafts: Draft[] = [];
  const unsolved: number[] = [];
  let columns: string[] | null = null;
  readCsv(file, (fields, line) => {
    if (columns === null) {
      const names = fields.map((field) => field.trim().toLowerCase().replaceAll(' ', '_'));
      if (names.includes('solution_plan') || names.includes('path')) columns = names;
      return;
    }
    if (fields.length > columns.length) {
      throw file.error(line, `this row has ${fields.length} fields, but the header has ${columns.length}`);
    }
    const draft = draftOf(file, line, new Map(columns.map((name, at) => [name, fields[at] ?? ''])));
    if (draft === null) unsolved.push(line);
    else drafts.push(draft);
  });
  if (drafts.length === 0) throw file.error(1, 'no row has a solution_plan or a path, so nothing can be verified');
  if (unsolved.length > 0) warn(file.at(unsolved[0], `leaving out ${plural(unsolved.length, 'row')} without a plan`));
  return drafts;
}

/** Null for a row without a plan or a cost, which is how the Tracker lists what nobody has solved. */
function draftOf(file: TextFile, line: number, row: ReadonlyMap<string, string>): Draft | null {
  const numberIn = (column: string, min: number, max?: number): number | null => {
    const text = row.get(column)?.trim() ?? '';
    if (/^(|null|none|nan|n\/a)$/i.test(text)) return null;
    if (!Number.isNaN(integerOf(text, min, max))) return integerOf(text);
    throw file.error(
      line,
      `${column} must be a whole number from ${min}${max ? ` to ${max}` : ''}, not ${quote(text)}`,
    );
  };
  const plan = (row.get('solution_plan') ?? row.get('path') ?? '').toLowerCase().replace(/^(null|none|nan)$/, '');
  const sumOfCosts = numberIn('solution_cost', 0);
  if (plan === '' && sumOfCosts === null) return null;
  const stated = numberIn('agents', 1, LIMITS.agents);
  const lines = plan.split('\n', 2 * LIMITS.agents).map((letters) => letters.trim());
  // An agent that starts on its goal has an empty line, so only those that are too many can be stray.
  while (lines.length > (stated ?? 1) && lines.at(-1) === '') lines.pop();
  const team = stated ?? lines.length;
  const plans = lines.length > team ? lines.filter((letters) => letters !== '') : lines;
  if (plans.length !== team)
    throw file.error(line, `agents is ${team}, but the plan has ${plural(lines.length, 'line')}`);

  const parts = SCENARIO_COLUMNS.map((column) => row.get(column)?.trim() ?? '');
  const scenario = parts.includes('') ? null : `${parts.join('-')}.scen`;
  const costs = { sumOfCosts, makespan: numberIn('makespan', 0) };
  const about = { format: 'mapf-tracker', title: 'MAPF Tracker CSV', reading: 'one-shot', costs } as const;
  const complete: Draft['complete'] = (stage) => solutionOfPaths(file, pathsOf(file, line, plans, stage), about);
  return { team, row: { line, scenario }, complete };
}

function pathsOf(file: TextFile, line: number, plans: readonly string[], stage: Stage): AgentPath[] {
  const starts = stage.file?.instance.starts;
  if (starts?.length !== plans.length) {
    throw file.error(line, 'a Tracker plan has only moves; name the scenario that has its starts with --instance');
  }
  return plans.map((letters, agent) => {
    checkSolutionSize(file, line, plans.length, letters.length);
    let [x, y] = coordinatesOf(stage.grid, starts[agent]);
    const path = new AgentPath().add(x, y);
    for (const letter of letters) {
      const move = MOVES[letter];
      if (move === undefined) {
        const found = `${quote(letter)} at step ${path.end + 1}`;
        throw file.error(line + agent, `agent ${agent} has ${found}; the moves are u, d, l, r and w`);
      }
      [x, y] = [x + move[0], y + move[1]];
      path.add(x, y);
    }
    return path;
  });
}
