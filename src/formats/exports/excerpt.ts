import type { Point } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';
import type { Frame, State } from '../../events/state.js';

/** The part of a log that is exported. */
export interface Excerpt {
  readonly instance: Instance;
  /** The format of the solution that the log was imported from, if it was. */
  readonly importedFrom: string | null;
  /** Where the agents of a one-shot solution must end, if the excerpt runs to its end. */
  readonly goals?: readonly Point[];
  /** Whether the run was given delays or breakdowns. */
  readonly disrupted?: boolean;
  readonly first: State;
  /** The steps after `first`. */
  readonly frames: AsyncIterable<Frame>;
}
