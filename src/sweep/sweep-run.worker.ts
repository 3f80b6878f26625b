// The process of one run. It takes one order from its parent, answers with the outcome, and ends.
import { mkdirSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../domain/errors.js';
import { describeViolation } from '../domain/violations.js';
import { auditLog } from '../replay/audit/audit-log.js';
import { decodeInstance } from '../replay/codec/header-codec.js';
import { unpack } from '../replay/codec/msgpack.js';
import { withLog } from '../replay/open-log.js';
import type { RunOptions } from '../runs/options.js';
import { createRun } from '../runs/run.js';
import { healthFigures } from './health-figures.js';
import type { Outcome } from './outcome.js';
import type { SolverJob } from './solver-job.js';

export interface Order {
  readonly packed: Uint8Array;
  readonly solver: SolverJob | null;
  readonly options: RunOptions;
  readonly audit: boolean | undefined;
  readonly parentPid: number;
  /** A folder for the run's log, or a solver's files. It is made here, once the watchdog is there to remove it. */
  readonly scratch: string | null;
}

/** A planner may hold the main thread for ever, so a second thread ends the run once its parent has gone. */
const WATCHDOG = `
  const { parentPid, scratch } = require('node:worker_threads').workerData;
  setInterval(() => {
    if (process.ppid === parentPid) return;
    try {
      if (scratch !== null) require('node:fs').rmSync(scratch, { recursive: true, force: true });
    } finally {
      process.kill(process.pid, 'SIGKILL');
    }
  }, 250);`;

process.once('message', async (order: Order) => {
  new Worker(WATCHDOG, { eval: true, workerData: { parentPid: order.parentPid, scratch: order.scratch } });
  const outcome = await carryOut(order).catch((error): Outcome => ({ status: 'failed', error: messageOf(error) }));
  process.send?.(outcome, (error: Error | null) => error === null && process.exit());
});

async function carryOut({ packed, solver, options, audit, scratch }: Order): Promise<Outcome> {
  if (scratch !== null) mkdirSync(scratch, { mode: 0o700 });
  if (solver !== null && scratch !== null)
    return (await import('./solver-job.js')).runSolverJob(solver, options, scratch);
  const summary = await createRun(decodeInstance(unpack(packed)), options).start();
  if (summary.error !== null) return { status: 'planner-failed', error: summary.error };
  if (!summary.valid) return { status: 'conflict', error: describeViolation(summary.violations[0]) };
  if (audit && options.log !== undefined) {
    const { valid, damage, violations } = await withLog(options.log, auditLog);
    if (!valid) return { status: 'audit-failed', error: damage ?? describeViolation(violations[0]) };
  }
  const { tasksFinished, throughput, responseMs, digest } = summary;
  return { status: 'finished', tasksFinished, throughput, responseMs, digest, ...healthFigures(summary) };
}
