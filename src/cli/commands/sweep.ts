import { InputError } from '../../domain/errors.js';
import type { Comparison } from '../../sweep/comparison.js';
import type { Job, Shard } from '../../sweep/jobs.js';
import { runLocally } from '../../sweep/local.js';
import type { LogChoice } from '../../sweep/outcome.js';
import { Pool, type PoolLimits } from '../../sweep/pool.js';
import { withRedis } from '../../sweep/redis/connection.js';
import { dispatch } from '../../sweep/redis/dispatch.js';
import { formatChange, plural } from '../../sweep/report/figures.js';
import { hasStalled, isFinished } from '../../sweep/results.js';
import { SweepFolder } from '../../sweep/store.js';
import { type Recorder, Sweep } from '../../sweep/sweep.js';
import { Tally } from '../../sweep/tally.js';
import type { JsonFlag } from '../arguments.js';
import { Exit, formatFacts, interruptibly, print, printError, printJson, printWarning } from '../terminal.js';

interface SweepFlags extends PoolLimits, JsonFlag {
  readonly output: string;
  readonly baseline?: string;
  readonly against?: string;
  readonly shard?: Shard;
  readonly merge?: readonly string[];
  readonly reportOnly?: boolean;
  readonly redis?: string;
  readonly logs?: LogChoice;
}

export async function execute(specPath: string, flags: SweepFlags): Promise<number> {
  if (flags.logs !== undefined && flags.redis !== undefined) {
    throw new InputError('logs do not travel through Redis; after the sweep, give --logs bad without --redis');
  }
  const sweep = new Sweep(specPath, flags.output, printWarning);
  const baseline = sweep.baseline(flags.baseline, flags.against);
  const others = (flags.merge ?? []).map(SweepFolder.existing);
  sweep.folder.create(flags.logs !== undefined);
  for (const other of others) await sweep.merge(other);

  const todo = flags.reportOnly ? [] : sweep.unfinished(flags.shard, flags.logs);
  const tally = new Tally(todo);
  let failures = 0;
  const record: Recorder = async (job, outcome) => {
    await sweep.record(job, outcome);
    if (outcome.status !== 'finished') failures++;
    tell(tally.add(job, outcome));
  };
  if (todo.length > 0) tell(`${plural(sweep.jobs.length, 'run')} in the spec, ${todo.length} to do now`);
  await interruptibly((signal) => runJobs(todo, sweep.folder, flags, record, signal));

  const { rows, comparison, faults } = await sweep.publish(baseline);
  const finished = rows.filter(isFinished).length;
  const summary = {
    runs: sweep.jobs.length,
    finished,
    failed: rows.length - finished,
    stalled: rows.filter(hasStalled).length,
    missing: sweep.jobs.length - rows.length,
    ran: tally.ended,
    results: sweep.folder.csv,
    report: sweep.folder.report,
    comparison,
  };
  if (comparison !== null && comparison.unpaired > 0) {
    printWarning(
      `the baseline has no counterpart for ${plural(comparison.unpaired, 'run')} (same instance, steps, seed, planner)`,
    );
  }
  if (summary.stalled > 0) printWarning(`${plural(summary.stalled, 'run')} stalled; the report says where`);
  if (flags.json) printJson(summary);
  else {
    const counts = `${finished} finished, ${summary.failed} failed, ${summary.missing} missing`;
    print(
      formatFacts([
        ['runs', `${counts} (${summary.ran} run now)`],
        ['results', summary.results],
        ['report', summary.report],
        ...changeFacts(comparison),
      ]),
    );
  }
  for (const fault of faults) printError(`${fault}; the runs are saved, and --report-only writes it from them`);
  if (tally.ended < todo.length) {
    printError('interrupted; the same command goes on from here');
    return Exit.interrupted;
  }
  if (faults.length > 0) return Exit.badInput;
  // A shard answers for its own runs only.
  return (flags.shard === undefined ? summary.failed : failures) > 0 ? Exit.checkFailed : Exit.fine;
}

async function runJobs(
  jobs: readonly Job[],
  folder: SweepFolder,
  flags: SweepFlags,
  record: Recorder,
  signal: AbortSignal,
): Promise<void> {
  const runnable: Job[] = [];
  for (const job of jobs) {
    if (job.instance.error === null) runnable.push(job);
    else await record(job, { status: 'failed', error: job.instance.error });
  }
  // A solver reads the instance's own files, which do not travel to workers.
  const isLocal = ({ planner }: Job): boolean => flags.redis === undefined || planner.choice.solverCmd !== undefined;
  const remote = runnable.filter((job) => !isLocal(job));
  if (flags.redis !== undefined && remote.length > 0) {
    await withRedis(flags.redis, signal, printWarning, (link) => dispatch(link, remote, record, tell));
  }
  const { logs: choice } = flags;
  const local = runnable
    .filter(isLocal)
    .map((job) => ({ ...job, log: choice && { path: folder.logPath(job.id), choice } }));
  await runLocally(local, new Pool(flags), record, signal);
}

function tell(line: string): void {
  print(line, process.stderr);
}

function changeFacts(comparison: Comparison | null): [string, string][] {
  return (comparison?.overall ?? []).map(({ planner, against, tasksPercent, pairs, verdict }) => [
    'change',
    `${planner} against ${against}: ${formatChange(tasksPercent, '%')} tasks over ${plural(pairs, 'pair')}, ${verdict}`,
  ]);
}
