import { InputError } from '../../domain/errors.js';
import type { Point } from '../../domain/grid.js';
import { agentHistory, cellHistory, taskHistory } from '../../replay/inspect/histories.js';
import { agentMoment, cellMoment, stepStory } from '../../replay/inspect/moments.js';
import type { Story } from '../../replay/inspect/story.js';
import { summarise } from '../../replay/inspect/summary.js';
import type { StepRange } from '../../replay/inspect/walk.js';
import { floorOfLog } from '../../replay/log-floor.js';
import type { LogReader } from '../../replay/log-reader.js';
import { withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { formatStory, formatSummary, type Overview } from '../inspect-report.js';
import { ceilingOfRun } from '../run-ceiling.js';
import { Exit, print, printError, printJson } from '../terminal.js';
import { orUnreadable } from '../unreadable.js';

interface InspectFlags extends JsonFlag, StepRange {
  readonly step?: number;
  readonly agent?: number;
  readonly task?: number;
  readonly cell?: Point;
  readonly capacity?: boolean;
}

export function execute(path: string, flags: InspectFlags): Promise<number> {
  const { step, agent, task, cell } = flags;
  const count = (...given: unknown[]): number => given.filter((flag) => flag !== undefined).length;
  if (count(agent, task, cell) > 1 || count(task, step) > 1) {
    throw new InputError('give one of --agent, --task and --cell; --step goes alone, with --agent or with --cell');
  }
  if (count(flags.from, flags.to) > 0 && count(task, step) > 0) {
    throw new InputError('--from and --to go alone, with --agent or with --cell, and not with --step or --task');
  }
  if (flags.capacity && count(step, agent, task, cell) > 0) throw new InputError('--capacity is only for the summary');
  const inspection = withLog(path, async (log) => {
    const result = await inspect(log, flags);
    if (result.damage !== null) printError(result.damage);
    if (flags.json) printJson('facts' in result ? { ...result.facts, ...result, facts: undefined } : result);
    else print('facts' in result ? formatStory(result) : formatSummary(result));
    return result.damage === null ? Exit.fine : Exit.checkFailed;
  });
  return orUnreadable(flags, {}, inspection);
}

function inspect(
  log: LogReader,
  { step, agent, task, cell, capacity, ...range }: InspectFlags,
): Promise<Story | Overview> {
  if (agent !== undefined) return step === undefined ? agentHistory(log, agent, range) : agentMoment(log, agent, step);
  if (cell !== undefined) return step === undefined ? cellHistory(log, cell, range) : cellMoment(log, cell, step);
  if (task !== undefined) return taskHistory(log, task);
  return step === undefined ? overviewOf(log, range, capacity ?? false) : stepStory(log, step);
}

async function overviewOf(log: LogReader, range: StepRange, isCapacityAskedFor: boolean): Promise<Overview> {
  const floor = floorOfLog(log.header);
  const summary = await summarise(log, range, floor);
  const ceiling = ceilingOfRun(log.header, floor, summary.steps - summary.fromStep, isCapacityAskedFor);
  const ceilingSkipped = ceiling === 'unaffordable';
  return { ...summary, ceiling: ceilingSkipped ? null : ceiling, ceilingSkipped };
}
