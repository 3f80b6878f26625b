import type { Job } from './jobs.js';
import type { Pool } from './pool.js';
import type { Runnable } from './run-process.js';
import type { Recorder } from './sweep.js';

/** Runs the jobs on this machine. If an outcome cannot be saved, the other runs stop too. */
export async function runLocally(
  jobs: readonly (Job & Runnable)[],
  pool: Pool,
  record: Recorder,
  signal: AbortSignal,
): Promise<void> {
  const failure = new AbortController();
  const stop = AbortSignal.any([signal, failure.signal]);
  await Promise.all(
    jobs.map(async (job) => {
      const outcome = await pool.run(job, stop);
      if (outcome !== null) await record(job, outcome).catch((error) => failure.abort(error));
    }),
  );
  failure.signal.throwIfAborted();
}
