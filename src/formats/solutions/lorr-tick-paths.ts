import { Action } from '../../domain/actions.js';
import type { Violation } from '../../domain/violations.js';
import { type JsonFile, show } from '../json-file.js';
import { LORR_LETTERS } from '../letters.js';
import { integerOf } from '../numbers.js';
import { quote } from '../text-file.js';
import { checkSolutionSize } from './agent-paths.js';
import { TIMED_OUT } from './lorr-paths.js';
import { faultOf } from './solution.js';

const LETTERS: Record<string, number> = { ...LORR_LETTERS.MAPF_T, T: TIMED_OUT };
/** The pose in a segment's head is not read: the start kit repeats the first one in all. */
const SEGMENT = /\s*\[\s*\(\s*(\d{1,10})[-\d,\s]*\)\s*:\s*\(([^)]*)\)\s*\]\s*/y;
const RUN = /\s*([FRCWT])\s*(\d{1,10})\s*(?:,|$)/iy;

export interface TickPaths {
  /** Each agent's letter on each tick. All have one length. */
  readonly letters: Uint8Array[];
  /** Where a path's counts do not add up. */
  readonly faults: Violation[];
}

/** Reads paths of run-length segments, such as `[(0,14,55,0,0):(C 10,F 10)]`. */
export function parseTickPaths(json: JsonFile, key: string): TickPaths {
  const texts = json.list(key);
  const faults: Violation[] = [];
  // The lengths come first, so that a false count claims no memory.
  const lengths = texts.map((_, agent) => walkPath(json, key, agent, () => {}, faults));
  const ticks = lengths.reduce((most, length) => Math.max(most, length), 0);
  checkSolutionSize(json.file, json.lineOf(key), texts.length, ticks);
  const usual = lengths.toSorted((a, b) => a - b)[(lengths.length - 1) >> 1];
  const letters = lengths.map((length, agent) => {
    if (length !== usual) {
      faults.push(faultOf('jump', Math.min(length, usual), agent, null, `has a path of ${length} ticks, not ${usual}`));
    }
    const path = new Uint8Array(ticks);
    walkPath(json, key, agent, (action, from, to) => path.fill(action, from, to), []);
    return path;
  });
  return { letters, faults };
}

function walkPath(
  json: JsonFile,
  key: string,
  agent: number,
  visit: (action: number, from: number, to: number) => void,
  faults: Violation[],
): number {
  const text = json.list(key)[agent];
  if (typeof text !== 'string') throw json.error(key, `${key}[${agent}] must be text, not ${show(text)}`, agent);
  const refuse = (found: string, tick: number): Error => {
    const shape = 'a segment such as "[(0,14,55,0,0):(C 10,F 10,W 27)]"';
    return json.error(key, `${key} has ${quote(found)} for agent ${agent} after tick ${tick}, not ${shape}`, agent);
  };
  let [ticks, addsUp] = [0, true];
  for (let at = 0; at < text.length; at = SEGMENT.lastIndex) {
    SEGMENT.lastIndex = at;
    const segment = SEGMENT.exec(text);
    if (segment === null) throw refuse(text.slice(at), ticks);
    const runs = segment[2].trim();
    // The segments of ticks that were never run are empty, wherever the last one ended.
    if (addsUp && runs !== '' && Number(segment[1]) !== ticks) {
      addsUp = false;
      faults.push(faultOf('jump', ticks, agent, null, `has ${ticks} ticks before its segment of tick ${segment[1]}`));
    }
    for (let from = 0; from < runs.length; from = RUN.lastIndex) {
      RUN.lastIndex = from;
      const run = RUN.exec(runs);
      if (run === null) throw refuse(runs.slice(from), ticks);
      visit(LETTERS[run[1].toUpperCase()], ticks, ticks + Number(run[2]));
      ticks += Number(run[2]);
    }
  }
  return ticks;
}

/** Each agent's first action during a delay. An interval `[start, end]` holds it from time `start` to time `end`. */
export function checkDelays(json: JsonFile, letters: readonly Uint8Array[]): Violation[] {
  const key = 'delayIntervals';
  const lists = json.list(key);
  if (lists.length > 0 && lists.length !== letters.length) {
    throw json.error(key, `${key} has ${lists.length} entries for ${letters.length} agents`);
  }
  return lists.flatMap((list, agent) => {
    const intervals = (Array.isArray(list) ? list : [list]).map((item) => {
      const [start, end] = Array.isArray(item) && item.length === 2 ? item.map((time) => integerOf(time)) : [];
      if (start <= end) return [start, end];
      throw json.error(key, `a delay of agent ${agent} must be [start, end], not ${show(item)}`, agent);
    });
    let tick = 0;
    for (const [start, end] of intervals.sort((a, b) => a[0] - b[0])) {
      for (tick = Math.max(tick, start); tick < Math.min(end, letters[agent].length); tick++) {
        if (letters[agent][tick] === Action.wait || letters[agent][tick] === TIMED_OUT) continue;
        return [faultOf('jump', tick + 1, agent, null, `acts during its delay of ticks ${start} to ${end}`)];
      }
    }
    return [];
  });
}
