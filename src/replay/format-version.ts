import { isDisrupted } from '../domain/disruptions.js';
import type { State } from '../events/state.js';
import type { LogHeader } from './log-types.js';

/**
 * The lowest format whose readers understand the whole log. A reader skips header keys that it does not know, so under
 * format 1 it would audit or rerun these logs by the wrong rules. `revision` is safe: it only adds to a message.
 */
export function formatVersionOf({ source }: LogHeader, initial: State): number {
  const needsSecond =
    source.kind === 'import'
      ? source.oneShot !== undefined || source.ticks !== undefined
      : source.settings.model !== 'four-way' || source.settings.allowStarvation || isDisrupted(source.settings);
  return needsSecond || initial.holds !== null ? 2 : 1;
}
