import { StallWatch } from '../../events/folds/stalls.js';
import type { LogReader } from '../../replay/log-reader.js';
import { type Analysis, Analyst, type Steps } from '../analysis.js';

/** A report lists every jam afresh, which is too much for each step. */
const REPORT_EVERY_STEPS = 256;

/** Reads these steps, and yields what it knows so far. At damage, it yields once more before it throws. */
export async function* analyse(log: LogReader, [first, last]: Steps): AsyncGenerator<Analysis> {
  const { instance, source } = log.header;
  const initial = await log.stateAt(Math.max(log.firstStep, first - 1));
  const analyst = new Analyst(log.header, initial);
  const stalls = new StallWatch(instance.grid, initial, source.kind === 'run' && source.settings.allowStarvation);
  try {
    for await (const frame of log.frames(initial.step)) {
      analyst.observe(frame);
      stalls.observe(frame);
      if (frame.state.step >= last) break;
      if (frame.state.step % REPORT_EVERY_STEPS === 0) yield analyst.report(stalls.stall);
    }
  } finally {
    analyst.jams.endPeriod();
    yield analyst.report(stalls.stall);
  }
}
