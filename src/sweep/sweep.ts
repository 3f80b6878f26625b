import { basename } from 'node:path';
import { InputError, messageOf } from '../domain/errors.js';
import { writeFileWhole } from '../formats/output-file.js';
import type { Warn } from '../formats/text-file.js';
import { type Baseline, type Comparison, compare } from './comparison.js';
import { InstanceShelf } from './instances.js';
import { distinct, type Job, jobsOfShard, planJobs, type Shard } from './jobs.js';
import { deservesLog, type LogChoice, type Outcome } from './outcome.js';
import { renderReport } from './report/report.js';
import { formatCsv, formatJson, type Row, readRows, rowOf } from './results.js';
import { readSpec } from './spec.js';
import { SweepFolder } from './store.js';

/** Takes a job's outcome. Once it resolves, the outcome is on disk. */
export type Recorder = (job: Job, outcome: Outcome) => Promise<void>;

export interface Published {
  readonly rows: readonly Row[];
  readonly comparison: Comparison | null;
  /** Why a table or the report could not be written, for each that could not. */
  readonly faults: readonly string[];
}

/** The most of its time that a sweep of many short runs spends on keeping results.csv up to date. */
const TABLE_TIME_SHARE = 0.05;

/** A spec's jobs, and what its folder holds of their outcomes. */
export class Sweep {
  readonly folder: SweepFolder;
  readonly jobs: readonly Job[];
  private readonly title: string;
  private readonly planners: readonly string[];
  private readonly outcomes = new Map<string, Outcome>();
  private tableWrite: Promise<string[]> = Promise.resolve([]);
  private hasWarnedOfTables = false;
  private tablesDueAt = 0;

  /** Checks the spec and reads its files. Nothing is written yet. */
  constructor(
    specPath: string,
    output: string,
    private readonly warn: Warn,
  ) {
    const spec = readSpec(specPath, warn);
    this.title = spec.title ?? basename(specPath, '.json');
    this.folder = new SweepFolder(output);
    this.jobs = planJobs(spec, new InstanceShelf(spec, (path) => this.folder.owns(path), warn));
    this.planners = [...new Set(this.jobs.map(({ label }) => label))];
    this.reload();
  }

  /** Another sweep's results, or with no `path` this sweep's own runs of the planner `against`. */
  baseline(path: string | undefined, against: string | undefined): Baseline | null {
    if (path === undefined && against === undefined) return null;
    const rows = path === undefined ? null : readRows(path.endsWith('.json') ? path : new SweepFolder(path).json);
    const labels = new Set(rows?.map(({ planner }) => planner) ?? this.planners);
    if (against !== undefined && !labels.has(against)) {
      throw new InputError(`--against ${against}: ${path ?? 'the spec'} has only ${[...labels].join(', ')}`);
    }
    return { name: path ?? 'this sweep', rows, against };
  }

  /** Copies in the outcomes that another folder has for this spec's unfinished jobs. */
  async merge(other: SweepFolder): Promise<void> {
    for (const { id } of this.unfinished()) {
      const outcome = other.read(id);
      if (outcome === undefined) continue;
      await this.folder.adopt(other, id, outcome);
      this.outcomes.set(id, outcome);
    }
  }

  /** The jobs to run: those with no outcome, those that failed, since the cause may have passed, and those that lack a log. */
  unfinished(shard?: Shard, logs?: LogChoice): Job[] {
    const own = shard === undefined ? this.jobs : jobsOfShard(this.jobs, shard);
    return distinct(own).filter(({ id }) => {
      const outcome = this.outcomes.get(id);
      return outcome?.status !== 'finished' || (deservesLog(outcome, logs) && this.folder.logOf(id, outcome) === null);
    });
  }

  async record({ id }: Job, outcome: Outcome): Promise<void> {
    await this.folder.write(id, outcome);
    this.outcomes.set(id, outcome);
    if (performance.now() < this.tablesDueAt) return;
    // The tables are only views of the outcomes, and a spreadsheet may hold one open for hours.
    const [fault] = await this.writeTables();
    if (fault === undefined || this.hasWarnedOfTables) return;
    this.hasWarnedOfTables = true;
    this.warn(`${fault}; the sweep goes on, and tries again as runs end`);
  }

  /** Writes the tables and the report, with whatever other shards have put in the folder meanwhile. */
  async publish(baseline: Baseline | null): Promise<Published> {
    this.reload();
    for (;;) {
      const rows = this.rows();
      const comparison = baseline === null ? null : compare(rows, baseline);
      const { title, planners } = this;
      const tableFaults = await this.writeTables();
      const report = await renderReport({ title, planners, rows, missing: this.jobs.length - rows.length, comparison });
      const faults = [...tableFaults, ...(await tryWriting(this.folder.report, report))];
      // A shard that ended while we wrote may have had its fuller report replaced by ours.
      if (!this.reload()) return { rows, comparison, faults };
    }
  }

  private writeTables(): Promise<string[]> {
    this.tableWrite = this.tableWrite.then(async () => {
      const startedAt = performance.now();
      const rows = this.rows();
      const [csv, json] = [formatCsv(rows), formatJson(rows)];
      this.tablesDueAt = startedAt + (performance.now() - startedAt) / TABLE_TIME_SHARE;
      return [...(await tryWriting(this.folder.csv, csv)), ...(await tryWriting(this.folder.json, json))];
    });
    return this.tableWrite;
  }

  private rows(): Row[] {
    return this.jobs.flatMap((job) => {
      const outcome = this.outcomes.get(job.id);
      return outcome === undefined ? [] : [rowOf(job, outcome, this.folder.logOf(job.id, outcome))];
    });
  }

  /** Returns whether the folder held anything new. */
  private reload(): boolean {
    let hasNews = false;
    for (const { id } of this.unfinished()) {
      const outcome = this.folder.read(id);
      if (outcome === undefined) continue;
      hasNews ||= outcome.status !== this.outcomes.get(id)?.status;
      this.outcomes.set(id, outcome);
    }
    return hasNews;
  }
}

/** Gives the cause of a failure, or nothing. */
function tryWriting(path: string, text: string): Promise<string[]> {
  return writeFileWhole(path, [text]).then(
    () => [],
    (error) => [messageOf(error)],
  );
}
