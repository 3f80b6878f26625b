import { statSync } from 'node:fs';
import { InputError } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import type { RecordLevel } from '../../domain/settings.js';
import type { State } from '../../events/state.js';
import { builtInInstance } from '../../formats/generate-instance.js';
import { loadInstance } from '../../formats/load-instance.js';
import { withLog } from '../../replay/open-log.js';
import { branchPoint } from '../../runs/branch.js';
import type { RunOptions } from '../../runs/options.js';
import { RunDriver, type RunSummary } from '../../runs/run.js';
import { type JsonFlag, type PlannerFlags, plannerOptionsOf } from '../arguments.js';
import { startProgress } from '../progress.js';
import { formatViolations } from '../reports.js';
import { Exit, formatFacts, interruptibly, print, printError, printJson, printWarning } from '../terminal.js';

interface RunFlags extends PlannerFlags, JsonFlag {
  readonly steps?: number;
  readonly seed?: number;
  readonly agents?: number;
  readonly log?: string;
  readonly record?: RecordLevel;
  readonly refine?: number;
  readonly effort?: number;
  readonly timeLimit?: number;
  readonly onConflict?: 'stop' | 'wait';
  readonly from?: string;
  readonly at?: number;
}

interface Start {
  readonly instance: Instance;
  readonly initial?: State;
  /** Defaults that a branch takes from its parent. */
  readonly steps?: number;
}

export async function execute(path: string | undefined, flags: RunFlags): Promise<number> {
  const { instance, initial, steps } = await chooseStart(path, flags);
  const summary = await interruptibly(async (signal) => {
    const options = { ...runOptionsOf(flags), steps: flags.steps ?? steps, signal };
    const run = new RunDriver(instance, options, { initial });
    const progress = await startProgress(run.settings.steps, 'steps');
    run.frames$.subscribe(({ state }) =>
      progress.update(state.step - run.initial.step, `${state.tasksFinished} tasks`),
    );
    return run.start().finally(() => progress.stop());
  });

  if (summary.error !== null) printError(summary.error);
  if (summary.status === 'conflict') {
    printError(`planner ${summary.planner} proposed an invalid move:\n${formatViolations(summary.violations)}`);
  }
  if (summary.status === 'interrupted') printError(`interrupted after step ${summary.steps}`);
  if (flags.json) printJson(summary);
  else print(formatSummary(instance, summary));
  if (summary.status === 'interrupted') return Exit.interrupted;
  return summary.valid ? Exit.fine : Exit.checkFailed;
}

function runOptionsOf(flags: RunFlags): RunOptions {
  const { seed, log, record, refine, effort, onConflict } = flags;
  return { ...plannerOptionsOf(flags), seed, log, record, refine, effort, onConflict, timeLimitMs: flags.timeLimit };
}

async function chooseStart(path: string | undefined, flags: RunFlags): Promise<Start> {
  const { from, agents, seed } = flags;
  if (from === undefined) {
    if (flags.at !== undefined) throw new InputError('--at needs --from LOG');
    return { instance: path ? loadInstance(path, { agents, seed, warn: printWarning }) : builtInInstance(agents) };
  }
  if (path !== undefined || agents !== undefined) {
    throw new InputError('--from takes the instance and its agents from the log; give neither');
  }
  return withLog(from, async (log) => {
    if (flags.log !== undefined && isSameFile(from, flags.log)) {
      throw new InputError(`${flags.log}: the branch would replace the log that it starts from; name another file`);
    }
    const at = flags.at ?? log.lastStep;
    return { ...(await branchPoint(log, at)), steps: at < log.lastStep ? log.lastStep - at : undefined };
  });
}

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return first?.dev === second?.dev && first?.ino === second?.ino;
}

function formatSummary({ name, grid }: Instance, summary: RunSummary): string {
  const { first, mean, p99, max } = summary.responseMs;
  const ms = (value: number): string => `${value.toFixed(value < 10 ? 2 : 0)} ms`;
  return formatFacts([
    ['instance', `${name} (${grid.width} x ${grid.height}, ${summary.agents} agents)`],
    ['planner', `${summary.planner}, seed ${summary.seed}`],
    ['steps', summary.rejectedSteps > 0 ? `${summary.steps} (${summary.rejectedSteps} rejected)` : summary.steps],
    ['tasks finished', summary.tasksFinished],
    ['throughput', `${summary.throughput.toFixed(2)} tasks a step`],
    ['response time', `first ${ms(first)}, mean ${ms(mean)}, p99 ${ms(p99)}, max ${ms(max)}`],
    ['digest', summary.digest],
  ]);
}
