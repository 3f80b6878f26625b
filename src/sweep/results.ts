import { z } from 'zod';
import { InputError } from '../domain/errors.js';
import { TextFile } from '../formats/text-file.js';
import type { Job } from './jobs.js';
import type { Outcome } from './outcome.js';

const figure = z.number().nullable();
/** A baseline written by an earlier release lacks these. */
const addedFigure = figure.default(null);

/** The columns of results.csv, in order. Scripts depend on them, so they are only ever added to. */
const rowSchema = z.object({
  instance: z.string(),
  map: z.string(),
  agents: figure,
  planner: z.string(),
  seed: z.number(),
  tasksFinished: figure,
  throughput: figure,
  responseFirstMs: figure,
  responseMeanMs: figure,
  responseP99Ms: figure,
  responseMaxMs: figure,
  digest: z.string().nullable(),
  steps: z.number(),
  status: z.string(),
  error: z.string().nullable(),
  instanceHash: z.string(),
  lateThroughput: addedFigure,
  longestTaskSteps: addedFigure,
  stallStep: addedFigure,
  stallX: addedFigure,
  stallY: addedFigure,
  stallAgents: addedFigure,
  sumOfCosts: addedFigure,
  makespan: addedFigure,
  stallCause: z.string().nullable().default(null),
  log: z.string().nullable().default(null),
});

export type Row = z.infer<typeof rowSchema>;

type Measured = 'agents' | 'tasksFinished' | 'throughput' | 'responseMeanMs' | 'digest';

export type FinishedRow = Row & { [Column in Measured]: NonNullable<Row[Column]> };

export function isFinished(row: Row): row is FinishedRow {
  return row.status === 'finished';
}

export function hasStalled(row: Row): boolean {
  return row.stallStep !== null;
}

export function rowOf({ instance, label, options }: Job, outcome: Outcome, log: string | null): Row {
  const result = outcome.status === 'finished' ? outcome : null;
  return {
    instance: instance.name,
    map: instance.map,
    agents: instance.agents || null,
    planner: label,
    seed: options.seed,
    tasksFinished: result?.tasksFinished ?? null,
    throughput: result?.throughput ?? null,
    responseFirstMs: result?.responseMs.first ?? null,
    responseMeanMs: result?.responseMs.mean ?? null,
    responseP99Ms: result?.responseMs.p99 ?? null,
    responseMaxMs: result?.responseMs.max ?? null,
    digest: result?.digest ?? null,
    steps: options.steps,
    status: outcome.status,
    error: outcome.status === 'finished' ? null : outcome.error,
    instanceHash: instance.hash,
    lateThroughput: result?.lateThroughput ?? null,
    longestTaskSteps: result?.longestTaskSteps ?? null,
    stallStep: result?.stall?.step ?? null,
    stallX: result?.stall?.x ?? null,
    stallY: result?.stall?.y ?? null,
    stallAgents: result?.stall?.agents ?? null,
    sumOfCosts: result?.sumOfCosts ?? null,
    makespan: result?.makespan ?? null,
    stallCause: result?.stall?.cause ?? null,
    log,
  };
}

export function formatCsv(rows: readonly Row[]): string {
  const columns = rowSchema.keyof().options;
  const lines = [columns, ...rows.map((row) => columns.map((column) => csvCell(row[column])))];
  return lines.map((cells) => `${cells.join(',')}\n`).join('');
}

function csvCell(value: string | number | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  // One line a run, and no escape sequences for whoever prints the file.
  const line = value.replace(/\p{Cc}+/gu, ' ');
  // A spreadsheet runs a cell that starts like a formula. In some locales a cell also starts after a semicolon.
  const inert = line.replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function formatJson(rows: readonly Row[]): string {
  return `[\n${rows.map((row) => JSON.stringify(row)).join(',\n')}\n]\n`;
}

export function readRows(path: string): Row[] {
  const { text } = TextFile.read(path);
  try {
    return z.array(rowSchema).parse(JSON.parse(text));
  } catch {
    throw new InputError(`${path}: it is not the results of a sweep`);
  }
}
