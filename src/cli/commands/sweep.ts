import type { Comparison } from '../../sweep/comparison.js';
import type { Job, Shard } from '../../sweep/jobs.js';
import { runLocally } from '../../sweep/local.js';
import { Pool, type PoolLimits } from '../../sweep/pool.js';
import { withRedis } from '../../sweep/redis/connection.js';
import { dispatch } from '../../sweep/redis/dispatch.js';
import { formatChange, plural } from '../../sweep/report/figures.js';
import { isFinished } from '../../sweep/results.js';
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
}

export async function execute(specPath: string, flags: SweepFlags): Promise<number> {
  const sweep = new Sweep(specPath, flags.output, printWarning);
  const baseline = sweep.baseline(flags.baseline, flags.against);
  const others = (flags.merge ?? []).map(SweepFolder.existing);
  sweep.folder.create();
  for (const other of others) await sweep.merge(other);

  const todo = flags.reportOnly ? [] : sweep.unfinished(flags.shard);
  const tally = new Tally(todo);
  let failures = 0;
  const record: Recorder = async (job, outcome) => {
    await sweep.record(job, outcome);
    if (outcome.status !== 'finished') failures++;
    tell(tally.add(job, outcome));
  };
  if (todo.length > 0) tell(`${plural(sweep.jobs.length, 'run')} in the spec, ${todo.length} to do now`);
  await interruptibly((signal) => runJobs(todo, flags, record, signal));

  const { rows, comparison } = await sweep.publish(baseline);
  const finished = rows.filter(isFinished).length;
  const summary = {
    runs: sweep.jobs.length,
    finished,
    failed: rows.length - finished,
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
  if (tally.ended < todo.length) {
    printError('interrupted; the same command goes on from here');
    return Exit.interrupted;
  }
  // A shard answers for its own runs only.
  return (flags.shard === undefined ? summary.failed : failures) > 0 ? Exit.checkFailed : Exit.fine;
}

async function runJobs(jobs: readonly Job[], flags: SweepFlags, record: Recorder, signal: AbortSignal): Promise<void> {
  const runnable: Job[] = [];
  for (const job of jobs) {
    if (job.instance.error === null) runnable.push(job);
    else await record(job, { status: 'failed', error: job.instance.error });
  }
  if (flags.redis === undefined) await runLocally(runnable, new Pool(flags), record, signal);
  else if (runnable.length > 0) {
    await withRedis(flags.redis, signal, printWarning, (link) => dispatch(link, runnable, record, tell));
  }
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
