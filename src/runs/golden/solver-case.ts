import { mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { settingsOf } from '../options.js';
import { runSolver, type SolverOrder } from '../solvers/run-solver.js';
import type { CaseRun, GoldenCase } from './golden-case.js';

/** Runs a case's `solverCmd`. Its files go beside `log`, in the folder that the caller removes. */
export async function runSolverCase(
  { options, loadInstance }: GoldenCase,
  solver: NonNullable<GoldenCase['solver']>,
  log: string,
  { signal, warn }: Pick<SolverOrder, 'signal' | 'warn'>,
): Promise<CaseRun> {
  const { steps, seed, allowStarvation } = settingsOf(options);
  const nothing = { error: null, violations: [], tasksFinished: 0, throughput: 0, stall: null };
  const order = { ...solver, file: loadInstance(warn), steps, seed, allowStarvation, log, signal, warn };
  try {
    const scratch = mkdtempSync(join(dirname(log), 'solver-'));
    const result = await runSolver({ ...order, scratch, timeoutMs: options.plannerTimeoutMs });
    const { tasksFinished } = result;
    if (result.status !== 'finished')
      return { ...nothing, status: 'planner-failed', error: result.error, tasksFinished };
    const throughput = tasksFinished / Math.max(1, result.report.steps);
    return { ...nothing, status: 'finished', tasksFinished, throughput, stall: result.health.stall };
  } catch (error) {
    if (signal?.aborted) return { ...nothing, status: 'interrupted' };
    throw error;
  }
}
