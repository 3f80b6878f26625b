import { readInstance } from '../formats/load-instance.js';
import { stepsPerAction } from '../replay/log-floor.js';
import { type RunOptions, settingsOf } from '../runs/options.js';
import { runSolver, type SolverOrder } from '../runs/solvers/run-solver.js';
import { healthFigures } from './health-figures.js';
import { hashOf, type SweptInstance } from './instances.js';
import type { Outcome } from './outcome.js';

export type SolverInstance = Pick<SweptInstance, 'path' | 'choices' | 'hash'>;

export type SolverJob = SolverInstance & Pick<SolverOrder, 'command' | 'atGoal'>;

/** One run of a `solverCmd`, with figures that can stand beside those of a planner's run of the same steps. */
export async function runSolverJob(job: SolverJob, options: RunOptions, scratch: string): Promise<Outcome> {
  const { steps, seed, allowStarvation } = settingsOf(options);
  // The sweep has given the instance's warnings.
  const warn = (): void => {};
  const file = readInstance(job.path, { ...job.choices, warn });
  if (hashOf(file.instance) !== job.hash) {
    return { status: 'failed', error: `${job.path} was edited after this command started; start it again` };
  }
  const order = { ...job, file, steps, seed, allowStarvation, scratch, warn, cwd: process.cwd() };
  const result = await runSolver({ ...order, log: options.log, timeoutMs: options.plannerTimeoutMs });
  if (result.status !== 'finished') return { status: result.status, error: result.error };

  const { header, report, tasksFinished, digest, health, elapsedMs } = result;
  const isOneShot = report.reading === 'one-shot';
  const ticksPerStep = stepsPerAction(header);
  if (!isOneShot && result.length > steps * ticksPerStep) {
    const error = `the solver ran for ${result.length} steps or ticks, not the spec's ${steps} steps; pass it {steps} or {ticks}`;
    return { status: 'audit-failed', error };
  }
  const length = isOneShot ? Math.max(1, report.steps) : steps;
  const lateThroughput = health.lateThroughput * (ticksPerStep > 1 ? report.steps / steps : 1);
  const inSteps = (ticks: number): number => Math.ceil(ticks / ticksPerStep);
  const stall = health.stall && { ...health.stall, step: inSteps(health.stall.step) };
  return {
    status: 'finished',
    tasksFinished,
    throughput: tasksFinished / length,
    responseMs: { first: null, mean: +(elapsedMs / length).toFixed(3), p99: null, max: null },
    digest,
    ...healthFigures({ ...health, lateThroughput, stall, longestTaskSteps: inSteps(health.longestTaskSteps) }),
    sumOfCosts: report.sumOfCosts,
    makespan: report.makespan,
  };
}
