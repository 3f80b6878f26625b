import type { Instance } from '../../domain/instance.js';
import type { Frame, State } from '../../events/state.js';

/** The part of a log that is exported. */
export interface Excerpt {
  readonly instance: Instance;
  /** The format of the solution that the log was imported from, if it was. */
  readonly importedFrom: string | null;
  readonly first: State;
  /** The steps after `first`. */
  readonly frames: AsyncIterable<Frame>;
}
