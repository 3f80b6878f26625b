import { join } from 'node:path';
import { Action } from '../../src/domain/actions.js';
import { MoveChecker } from '../../src/domain/move-checker.js';
import { reduce } from '../../src/events/reducer.js';
import { initialState } from '../../src/events/state.js';
import { extendDigest, startDigest } from '../../src/replay/digest.js';
import { LogWriter } from '../../src/replay/log-writer.js';
import { scratchFolder } from '../support/command.js';
import { gridOf, instanceOf } from '../support/instances.js';

const ACTIONS = { '.': 'wait', E: 'east', S: 'south', W: 'west', N: 'north', F: 'forward', R: 'clockwise' };

const IMPORTED = { kind: 'import', format: 'script', claimedTasks: null };

/** Agents start at (0,0), (4,0) and (0,3). */
export const YARD = instanceOf(gridOf('........', '........', '...@@...', '........'), [0, 4, 24], [10], {
  kind: 'unknown',
});

/** A log of scripted steps, each a letter for every agent. A step that starts with `!` is a rejected proposal. */
export async function scriptedLog(name, steps, options = {}) {
  const { firstEvents = [], eventsAt = () => [], headings = null, instance = YARD, source = IMPORTED } = options;
  const path = join(scratchFolder(), name);
  let state = Object.freeze({ ...initialState(instance), headings });
  let digest = startDigest(state);
  const writer = new LogWriter(path, { instance, source, record: 'full' }, state);
  for (const [index, letters] of steps.entries()) {
    const step = index + 1;
    const actions = Uint8Array.from(letters.replace('!', ''), (letter) => Action[ACTIONS[letter]]);
    const move = { step, actions, jumps: [] };
    const conflicts = new MoveChecker(instance.grid).check(step, state, move);
    const events = [
      ...(step === 1 ? firstEvents : []),
      ...eventsAt(step),
      letters[0] === '!' ? { type: 'moves-rejected', ...move, conflicts } : { type: 'moves', ...move, timedOut: false },
    ];
    state = reduce(state, events);
    digest = extendDigest(digest, events);
    await writer.append({ events, state }, digest);
  }
  await writer.close('finished');
  return path;
}
