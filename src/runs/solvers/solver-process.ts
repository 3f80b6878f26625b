import { PlannerProcess } from '../hosts/planner-process.js';

const KEPT_STDERR = 2000;
const MAX_LINE_BYTES = 1 << 16;

export interface SolverEnding {
  /** Null if it exited with 0. */
  readonly fault: string | null;
  /** The end of it. */
  readonly stderr: string;
  readonly elapsedMs: number;
}

/** Runs a shell script to its end, or until the time is up or `signal` comes. Nothing that it starts outlives it. */
export async function runSolverProcess(
  script: string,
  cwd: string,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<SolverEnding> {
  const startedAt = performance.now();
  // Its stderr takes the pipe on which a planner would answer.
  const child = PlannerProcess.ofCommand(`exec 2>&1 >/dev/null </dev/null\n${script}`, cwd);
  let hasHung = false;
  const kill = (): void => void child.stop(0);
  const timer = setTimeout(() => {
    hasHung = true;
    kill();
  }, timeoutMs);
  signal?.addEventListener('abort', kill);
  if (signal?.aborted) kill();
  try {
    let stderr = '';
    const nextLine = (): Promise<string | null> => child.readLine(MAX_LINE_BYTES).catch(() => '…');
    for (let line = await nextLine(); line !== null; line = await nextLine()) {
      stderr = `${stderr}${line}\n`.slice(-KEPT_STDERR);
    }
    const ending = await child.ended;
    const fault = child.exitCode === 0 ? null : hasHung ? `did not end within ${timeoutMs} ms` : ending;
    return { fault, stderr: stderr.trim(), elapsedMs: performance.now() - startedAt };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', kill);
    await child.stop(0);
  }
}
