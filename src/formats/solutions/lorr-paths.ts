import { Action } from '../../domain/actions.js';
import { type JsonFile, show } from '../json-file.js';
import { LORR_LETTERS, type LorrModel } from '../letters.js';
import { quote } from '../text-file.js';

/** Beside the actions in a parsed path: the letter `T`. */
export const TIMED_OUT = 0xfe;
const NO_LETTER = 0xff;
const COMMA = 44;
const SPACE = 32;

/** Each agent's letters under `key`, as actions. */
export function parsePaths(json: JsonFile, key: string, model: LorrModel): Uint8Array[] {
  const actionOf = new Uint8Array(128).fill(NO_LETTER);
  const letters = { ...LORR_LETTERS[model], T: TIMED_OUT };
  for (const [letter, action] of Object.entries(letters)) {
    for (const spelling of [letter, letter.toLowerCase()]) actionOf[spelling.charCodeAt(0)] = action;
  }
  return json.list(key).map((text, agent) => {
    if (typeof text !== 'string') throw json.error(key, `${key}[${agent}] must be text, not ${show(text)}`, agent);
    const actions = new Uint8Array((text.length + 1) >> 1);
    let steps = 0;
    let wantsLetter = true;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === SPACE) continue;
      if (wantsLetter ? (actionOf[code] ?? NO_LETTER) === NO_LETTER : code !== COMMA) {
        const step = wantsLetter ? steps + 1 : steps;
        const found = `${key} has ${quote(text.split(',', step)[step - 1])} for agent ${agent} at step ${step}`;
        throw json.error(key, `${found}; the actions of ${model} are ${Object.keys(letters).join(', ')}`, agent);
      }
      if (wantsLetter) actions[steps++] = actionOf[code];
      wantsLetter = !wantsLetter;
    }
    return actions.subarray(0, steps);
  });
}

/** Everyone's action in a step. An agent waits on `T`, and once its path has ended. */
export function actionsAt(paths: readonly Uint8Array[], step: number): Uint8Array {
  const actions = new Uint8Array(paths.length);
  for (let agent = 0; agent < paths.length; agent++) {
    const path = paths[agent];
    if (step <= path.length && path[step - 1] !== TIMED_OUT) actions[agent] = path[step - 1];
  }
  return actions;
}

export function everyoneWaits(paths: readonly Uint8Array[], step: number): boolean {
  return paths.every((path) => step > path.length || path[step - 1] === Action.wait || path[step - 1] === TIMED_OUT);
}

/** The start kit carries out a whole proposal or none of it. The first action that breaks this was edited in. */
export function firstDeparture(
  actual: readonly Uint8Array[],
  planned: readonly Uint8Array[],
  steps: number,
): { agent: number; step: number } | null {
  const refused = new Uint8Array(steps).map((_, index) => +everyoneWaits(actual, index + 1));
  let first: { agent: number; step: number } | null = null;
  for (const [agent, path] of actual.entries()) {
    const plan = planned[agent];
    const end = Math.min(path.length, plan.length, first === null ? steps : first.step - 1);
    let at = 0;
    while (at < end && (path[at] === plan[at] || refused[at] === 1)) at++;
    if (at < end) first = { agent, step: at + 1 };
  }
  return first;
}
