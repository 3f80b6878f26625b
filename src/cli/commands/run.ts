import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { find } from 'rxjs';
import { InputError } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import type { ActionModel, RecordLevel, RunSettings } from '../../domain/settings.js';
import { describeStall, type Stall } from '../../events/folds/stalls.js';
import type { State } from '../../events/state.js';
import { builtInInstance } from '../../formats/generate-instance.js';
import { loadInstance } from '../../formats/load-instance.js';
import type { MapChoices } from '../../formats/maps/map-format.js';
import type { NdjsonWriter } from '../../monitor/ndjson.js';
import type { RunServer } from '../../monitor/run-server.js';
import { withLog } from '../../replay/open-log.js';
import { branchPoint } from '../../runs/branch.js';
import { disruptionOptionsOf, type RunOptions } from '../../runs/options.js';
import { RunDriver, type RunFrame, type RunSummary } from '../../runs/run.js';
import { type JsonFlag, type PlannerFlags, plannerOptionsOf } from '../arguments.js';
import { startProgress } from '../progress.js';
import { formatViolations, healthFacts } from '../reports.js';
import { Exit, formatFacts, interruptibly, print, printError, printWarning } from '../terminal.js';

interface RunFlags extends PlannerFlags, MapChoices, JsonFlag {
  readonly steps?: number;
  readonly seed?: number;
  readonly agents?: number;
  readonly model?: ActionModel;
  readonly allowStarvation?: boolean;
  readonly delay?: string;
  readonly breakdown?: readonly string[];
  readonly failOnStall?: boolean;
  readonly log?: string;
  readonly record?: RecordLevel;
  readonly refine?: number;
  readonly effort?: number;
  readonly timeLimit?: number;
  readonly onConflict?: 'stop' | 'wait';
  readonly from?: string;
  readonly at?: number;
  readonly serve?: number;
  readonly host?: string;
  readonly pace?: number;
  readonly ndjson?: string;
}

interface Start {
  readonly instance: Instance;
  readonly initial?: State;
  /** Defaults that a branch takes from its parent. */
  readonly inherited?: Pick<RunOptions, 'steps' | 'model' | 'seed' | 'delay' | 'breakdowns'>;
}

export async function execute(path: string | undefined, flags: RunFlags): Promise<number> {
  if (flags.host !== undefined && flags.serve === undefined) throw new InputError('--host needs --serve');
  const start = await chooseStart(path, flags);
  const ndjson = await openNdjson(start.instance, flags);
  let summary: RunSummary | null = null;
  try {
    summary = await interruptibly((signal) => runWatched(start, flags, ndjson, signal));
  } finally {
    await ndjson?.close(summary?.status === 'finished');
  }
  // A reader that has seen enough, such as `head`, is no failure.
  if (ndjson?.closed.aborted && summary.valid && summary.status !== 'stalled') return Exit.fine;

  if (summary.error !== null) printError(summary.error);
  if (summary.status === 'conflict') {
    printError(`planner ${summary.planner} proposed an invalid move:\n${formatViolations(summary.violations)}`);
  }
  if (summary.status === 'stalled') printError(`stopped after step ${summary.steps}, as --fail-on-stall asks`);
  if (summary.status === 'interrupted') printError(`interrupted after step ${summary.steps}`);
  const output = flags.ndjson === '-' ? process.stderr : process.stdout;
  if (flags.json) output.write(`${JSON.stringify(summary)}\n`);
  else print(formatSummary(start.instance, summary), output);
  if (summary.status === 'interrupted') return Exit.interrupted;
  return summary.status === 'finished' ? Exit.fine : Exit.checkFailed;
}

async function runWatched(
  { instance, initial, inherited }: Start,
  flags: RunFlags,
  ndjson: NdjsonWriter | null,
  interrupt: AbortSignal,
): Promise<RunSummary> {
  const signal = ndjson === null ? interrupt : AbortSignal.any([interrupt, ndjson.closed]);
  const afterStep = ndjson === null ? undefined : ({ events }: RunFrame) => ndjson.write(events, signal);
  const options = { ...runOptionsOf(flags, inherited), signal };
  const run = new RunDriver(instance, options, { initial, afterStep });
  warnOfIdleFlags(flags, run.settings);
  const server = await startServing(run, flags);
  // Events, or what a pipe makes of them, would tear a progress bar on the same terminal.
  const progress = await startProgress(flags.ndjson === '-' ? 0 : run.settings.steps, 'steps');
  run.frames$.subscribe(({ state }) => progress.update(state.step - run.initial.step, `${state.tasksFinished} tasks`));
  run.frames$.pipe(find(({ stall }) => stall !== null)).subscribe((frame) => {
    if (frame?.stall) printWarning(adviseOnStall(frame.stall, run.settings));
  });
  let summary: RunSummary | null = null;
  try {
    summary = await run.start();
    return summary;
  } finally {
    progress.stop();
    await server?.close(summary);
  }
}

function adviseOnStall(stall: Stall, { planner }: RunSettings): string {
  if (stall.cause !== undefined) return `the run has stalled: ${describeStall(stall)}`;
  const remedy =
    planner === 'ptfo-plus' ? 'fewer --agents, or a place to pass there' : '--planner ptfo-plus, or fewer --agents';
  return `the run has stalled: ${describeStall(stall)}. Try ${remedy}; "lmapf inspect" on a --log shows more`;
}

/** Warnings rather than errors, so that one script can pass the same flags to every planner. */
function warnOfIdleFlags(flags: RunFlags, { planner, plannerKind }: RunSettings): void {
  if (flags.record !== undefined && flags.log === undefined) printWarning('--record does nothing without --log');
  if (plannerKind !== 'built-in') return;
  const ignores = (flag: string, users: string): void => printWarning(`${planner} ignores ${flag}; it is for ${users}`);
  if (flags.refine !== undefined && !/-(re|lns|plus)\b/.test(planner))
    ignores('--refine', 'the -re planners, ptfo-lns and ptfo-plus');
  if (flags.effort !== undefined && !/-(lns|plus)$/.test(planner)) ignores('--effort', 'ptfo-lns and ptfo-plus');
  if (flags.plannerTimeout !== undefined) ignores('--planner-timeout', "a user's planner");
}

async function startServing(run: RunDriver, { serve, host }: RunFlags): Promise<RunServer | null> {
  if (serve === undefined) return null;
  const { RunServer } = await import('../../monitor/run-server.js');
  const server = await RunServer.start(run, { host, port: serve }, printWarning);
  print(`Watch the run at ${server.url} (also /events and /metrics)`, process.stderr);
  return server;
}

async function openNdjson({ grid }: Instance, { ndjson, log }: RunFlags): Promise<NdjsonWriter | null> {
  if (ndjson === undefined) return null;
  if (log !== undefined && resolve(log) === resolve(ndjson)) {
    throw new InputError(`${ndjson}: --log and --ndjson cannot share a file`);
  }
  const { NdjsonWriter } = await import('../../monitor/ndjson.js');
  return NdjsonWriter.open(ndjson, grid);
}

function runOptionsOf(flags: RunFlags, inherited: Start['inherited'] = {}): RunOptions {
  const { steps = inherited.steps, model = inherited.model, seed = inherited.seed } = flags;
  const { delay = inherited.delay, breakdown: breakdowns = inherited.breakdowns } = flags;
  const { log, record, refine, effort, onConflict, allowStarvation, failOnStall } = flags;
  const times = { timeLimitMs: flags.timeLimit, paceMs: flags.pace };
  return {
    ...plannerOptionsOf(flags),
    ...times,
    steps,
    model,
    seed,
    delay,
    breakdowns,
    log,
    record,
    refine,
    effort,
    onConflict,
    allowStarvation,
    failOnStall,
  };
}

async function chooseStart(path: string | undefined, flags: RunFlags): Promise<Start> {
  const { from, agents, seed, mapName, cellSize } = flags;
  if (path === undefined && (mapName ?? cellSize) !== undefined) {
    throw new InputError('--map-name and --cell-size need the file of a map');
  }
  if (from === undefined) {
    if (flags.at !== undefined) throw new InputError('--at needs --from LOG');
    if (path === undefined) return { instance: builtInInstance(agents) };
    // An unset shell variable must not pass for the built-in instance.
    if (path === '') throw new InputError("the instance's path is empty");
    return { instance: loadInstance(path, { agents, seed, mapName, cellSize, warn: printWarning }) };
  }
  if (path !== undefined || agents !== undefined) {
    throw new InputError('--from takes the instance and its agents from the log; give neither');
  }
  return withLog(from, async (log) => {
    if (flags.log !== undefined && isSameFile(from, flags.log)) {
      throw new InputError(`${flags.log}: the branch would replace the log that it starts from; name another file`);
    }
    const at = flags.at ?? log.lastStep;
    const { source } = log.header;
    const steps = at < log.lastStep ? log.lastStep - at : undefined;
    const inherited = { steps, ...(source.kind === 'run' && worldOf(source.settings)) };
    return { ...(await branchPoint(log, at)), inherited };
  });
}

/** With delays the seed is part of the world: it decides who is held when. */
function worldOf(settings: RunSettings): Start['inherited'] {
  return { model: settings.model, ...disruptionOptionsOf(settings), ...(settings.delay && { seed: settings.seed }) };
}

function isSameFile(a: string, b: string): boolean {
  if (!existsSync(a) || !existsSync(b)) return false;
  const [first, second] = [statSync(a), statSync(b)];
  return first.dev === second.dev && first.ino === second.ino;
}

function formatSummary({ name, grid }: Instance, summary: RunSummary): string {
  const { first, mean, p99, max } = summary.responseMs;
  const ms = (value: number): string => `${value.toFixed(value < 10 ? 2 : 0)} ms`;
  return formatFacts([
    ['instance', `${name} (${grid.width} x ${grid.height}, ${summary.agents} agents)`],
    ['planner', `${summary.planner}, seed ${summary.seed}`],
    ['steps', summary.rejectedSteps > 0 ? `${summary.steps} (${summary.rejectedSteps} rejected)` : summary.steps],
    ['tasks finished', summary.tasksFinished],
    ...healthFacts(summary),
    ['response time', `first ${ms(first)}, mean ${ms(mean)}, p99 ${ms(p99)}, max ${ms(max)}`],
    ['digest', summary.digest],
  ]);
}
