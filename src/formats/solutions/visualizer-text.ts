import type { Poses } from '../../domain/actions.js';
import { LIMITS } from '../../domain/limits.js';
import { VISUALIZER_HEADINGS } from '../letters.js';
import { plural } from '../numbers.js';
import { quote, type TextFile, withoutComment } from '../text-file.js';

export interface VisualizerText {
  /** The `key=value` lines, by key in lower case. */
  readonly settings: ReadonlyMap<string, { readonly value: string; readonly line: number }>;
  /** By time, from 0. */
  readonly poses: readonly Poses[];
}

const NUMBER = String.raw`\s*["']?([+-]?\d{1,9})(?:\.0{1,2})?["']?\s*`;
/** pibt2's pickup-and-delivery solver follows each position with the agent's target and task. */
const TARGET = String.raw`(?:->\(\d+,\d+\):-?\d+)?`;
const POSE = new RegExp(String.raw`\s*\(${NUMBER},${NUMBER}(?:,\s*["']?(\w+)["']?\s*)?\)${TARGET}\s*,?`, 'y');
const DELIVERY_TASK = /^\d+:\d+->\d+,/;
/** The settings that are checked, and so must not be ambiguous. */
const CHECKED = ['agents', 'solved', 'makespan', 'starts', 'goals'];

export function parseVisualizerText(file: TextFile): VisualizerText {
  const settings = new Map<string, { value: string; line: number }>();
  const poses: Poses[] = [];
  for (const [whole, line] of file.lines()) {
    const text = withoutComment(whole);
    const setting = /^([a-z_][\w -]*)=(.*)$/is.exec(text);
    const time = /^(\d+)\s*:/.exec(text);
    if (setting !== null) {
      const key = setting[1].trim().toLowerCase();
      if (CHECKED.includes(key) && settings.has(key)) throw file.error(line, `${key}= is given twice; keep one`);
      settings.set(key, { value: setting[2].trim(), line });
    } else if (time === null) {
      const expected = 'a step looks like "0:(5,16),(21,29),", and the file is no other kind of solution either';
      throw file.error(line, `${quote(text)} is neither a step nor key=value; ${expected}`);
    } else if (!(settings.has('task') && DELIVERY_TASK.test(text))) {
      if (Number(time[1]) !== poses.length) {
        throw file.error(
          line,
          `this is step ${quote(time[1])}, but step ${poses.length} is due; steps count up from 0`,
        );
      }
      poses.push(parsePoses(file, line, text.slice(time[0].length), poses[0]));
    }
  }
  if (poses.length === 0) {
    const solved = settings.get('solved');
    const cause = solved?.value === '0' ? 'the solver found no solution' : 'a step looks like "0:(5,16),(21,29),"';
    throw file.error(solved?.line ?? 1, `the file has no steps, so it cannot be verified; ${cause}`);
  }
  return { settings, poses };
}

/** A list of `(x,y)` or `(x,y,heading)`, for as many agents as `like` has and with headings only if it has. */
export function parsePoses(file: TextFile, line: number, text: string, like?: Poses): Poses {
  const x: number[] = [];
  const y: number[] = [];
  const headings: number[] = [];
  for (let at = 0; at < text.length || x.length === 0; at = POSE.lastIndex) {
    POSE.lastIndex = at;
    const match = POSE.exec(text);
    const heading = match?.[3] === undefined ? null : VISUALIZER_HEADINGS.indexOf(match[3].toUpperCase());
    if (match === null || heading === -1) {
      const shape = `(x,y) or (x,y,heading) with one of ${VISUALIZER_HEADINGS.join(', ')}`;
      throw file.error(line, `agent ${x.length} has ${quote(text.slice(at))}, not ${shape}`);
    }
    if (x.length === LIMITS.agents) throw file.error(line, `this line is past the limit of ${LIMITS.agents} agents`);
    x.push(Number(match[1]));
    y.push(Number(match[2]));
    if (heading !== null) headings.push(heading);
  }
  if (like !== undefined && x.length !== like.x.length) {
    const hint = x.length < like.x.length ? '; is the file cut short?' : '';
    throw file.error(line, `this line has ${plural(x.length, 'agent')}, but step 0 has ${like.x.length}${hint}`);
  }
  const hasHeadings = like === undefined ? headings.length > 0 : like.headings !== null;
  if (headings.length !== (hasHeadings ? x.length : 0)) {
    throw file.error(line, 'some positions have a heading and some have none; give it everywhere or nowhere');
  }
  return { x: Int32Array.from(x), y: Int32Array.from(y), headings: hasHeadings ? Uint8Array.from(headings) : null };
}
