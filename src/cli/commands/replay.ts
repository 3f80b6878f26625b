import { InputError } from '../../domain/errors.js';
import type { LogReader } from '../../replay/log-reader.js';
import { withLog } from '../../replay/open-log.js';
import { replayLog } from '../../replay/replay.js';
import type { RerunResult } from '../../runs/rerun.js';
import { type JsonFlag, type PlannerFlags, plannerOptionsOf } from '../arguments.js';
import { startProgress } from '../progress.js';
import { Exit, formatFacts, print, printError, printJson, printWarning } from '../terminal.js';
import { orUnreadable } from '../unreadable.js';

interface ReplayFlags extends PlannerFlags, JsonFlag {
  readonly to?: number;
  readonly rerun?: boolean;
}

export function execute(path: string, flags: ReplayFlags): Promise<number> {
  if (!flags.rerun && (flags.planner ?? flags.plannerCmd) !== undefined) {
    throw new InputError('a replay uses no planner; add --rerun to plan the run again');
  }
  const nothing = { steps: 0, tasksFinished: 0, digest: null, complete: false, status: null };
  return orUnreadable(flags, nothing, replay(path, flags));
}

function replay(path: string, flags: ReplayFlags): Promise<number> {
  return withLog(path, async (log) => {
    const { state, digest, damage } = await replayLog(log, flags.to);
    if (damage !== null) printError(damage.message);
    const rerun = flags.rerun ? await rerunTo(log, state.step, flags) : null;
    const identical = rerun?.divergence === null && rerun.summary.digest === digest;
    const result = {
      steps: state.step,
      tasksFinished: state.tasksFinished,
      digest,
      complete: damage === null && log.outcome !== null,
      status: log.outcome?.status ?? null,
      damage: damage?.message ?? null,
      ...(rerun && {
        rerun: { identical, firstDivergence: rerun.divergence, plannerChanged: rerun.plannerChange !== null },
      }),
    };

    if (flags.json) printJson(result);
    else {
      print(
        formatFacts([
          ['steps', result.steps],
          ['tasks finished', result.tasksFinished],
          ['digest', digest],
          ['log', result.complete ? `complete (${result.status})` : 'incomplete'],
          ...(rerun ? [['rerun', identical ? 'identical' : 'different'] as const] : []),
        ]),
      );
    }
    return damage === null && (rerun === null || identical) ? Exit.fine : Exit.checkFailed;
  });
}

async function rerunTo(log: LogReader, to: number, flags: ReplayFlags): Promise<RerunResult> {
  const { rerunLog } = await import('../../runs/rerun.js');
  const progress = await startProgress(to - log.firstStep, 'steps');
  const result = await rerunLog(log, {
    ...plannerOptionsOf(flags),
    to,
    onStep: ({ state }) => progress.update(state.step - log.firstStep),
  }).finally(() => progress.stop());
  const { divergence, summary, plannerChange } = result;
  if (plannerChange !== null) printWarning(plannerChange);
  if (summary.error !== null) printError(summary.error);
  if (divergence !== null) {
    printError(
      `the rerun leaves the log at step ${divergence.step}\n  log:   ${divergence.a}\n  rerun: ${divergence.b}`,
    );
  }
  return result;
}
