import { LIMITS } from '../../domain/limits.js';
import { integerOf, plural } from '../numbers.js';
import { quote, type TextFile, withoutComment } from '../text-file.js';
import { AgentPath, solutionOfPaths } from './agent-paths.js';
import type { Solution } from './solution.js';
import type { Draft, SolutionFormat, Stage } from './solution-format.js';

const STATE = /\s*(-?\d{1,9})\s*,\s*(-1|[0-3])\s*,\s*(\d{1,9})\s*(?:;[;\s]*|$)/y;
/** RHCR counts east, north, west, south. */
const HEADINGS = [0, 3, 2, 1];

/** RHCR's `paths.txt`: the team size, then a line of `cell,heading,time;` for each agent. */
export const rhcrSolution: SolutionFormat = {
  recognises: (source) => /^\d+[;,\s]*(#.*)?$/.test(source.head(1)[0]),
  read: readRhcrPaths,
};

function readRhcrPaths(file: TextFile): Draft[] {
  const [text, line] = file.lines().next().value as [string, number];
  const team = integerOf(/\d+/.exec(text)?.[0], 1, LIMITS.agents);
  if (Number.isNaN(team)) throw file.error(line, `the team size must be from 1 to the limit of ${LIMITS.agents}`);
  const rows: [string, number][] = [];
  for (const row of file.lines()) {
    if (row[1] > line && /[^;,\s]/.test(row[0]) && rows.push(row) > team) break;
  }
  if (rows.length !== team) {
    const found = rows.length > team ? 'more' : `${plural(rows.length, 'path')}; is it cut short?`;
    throw file.error(line, `the team size is ${team}, but the file has ${found}`);
  }
  return [{ team, complete: (stage) => solutionOf(file, rows, stage) }];
}

function solutionOf(file: TextFile, rows: readonly [string, number][], { grid: { width } }: Stage): Solution {
  let hasHeadings: boolean | undefined;
  const paths = rows.map(([whole, line], agent) => {
    const text = withoutComment(whole);
    const path = new AgentPath();
    for (let at = 0; at < text.length; at = STATE.lastIndex) {
      STATE.lastIndex = at;
      const match = STATE.exec(text);
      if (match === null)
        throw file.error(line, `agent ${agent} has ${quote(text.slice(at))}, not "cell,heading,time;"`);
      const [cell, heading, time] = match.slice(1).map(Number);
      const objection = path.objectTo(time);
      if (objection !== null) throw file.error(line, `the path of agent ${agent} ${objection}`);
      hasHeadings ??= heading >= 0;
      if (hasHeadings !== heading >= 0) throw file.error(line, 'some positions have a heading and some have -1');
      const y = Math.floor(cell / width);
      path.add(cell - y * width, y, HEADINGS[heading] ?? -1, time);
    }
    return path;
  });
  return solutionOfPaths(file, paths, { format: 'rhcr', title: 'RHCR paths', reading: 'own-tasks' });
}
