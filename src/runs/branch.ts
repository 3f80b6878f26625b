import { InputError } from '../domain/errors.js';
import type { Instance } from '../domain/instance.js';
import { MoveChecker } from '../domain/move-checker.js';
import { describeViolation } from '../domain/violations.js';
import { type State, withoutGuidance } from '../events/state.js';
import type { LogReader } from '../replay/log-reader.js';

/** A logged state as the start of a new run: without the old planner's guidance. */
export async function branchPoint(log: LogReader, step: number): Promise<{ instance: Instance; initial: State }> {
  const { instance } = log.header;
  if (instance.rule.kind === 'unknown') {
    throw new InputError(
      `${log.name}: its tasks are not known, so no run can go on from it; import it with --instance`,
    );
  }
  const initial = withoutGuidance(await log.stateAt(step), instance.grid);
  const [fault] = new MoveChecker(instance.grid).checkStanding(step, initial);
  if (fault) throw new InputError(`${log.name}: no run can start from an invalid state (${describeViolation(fault)})`);
  // The pool releases a task for each one finished, so a false count could ask for billions at once.
  if (instance.rule.kind === 'pool' && initial.tasksFinished > initial.tasksReleased) {
    throw new InputError(`${log.name}: no run can start from a state with more tasks finished than released`);
  }
  return { instance, initial };
}
