// Times a full replay of a log against its slowest seek. Usage: node bench/seek.mjs LOG
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { openLog } from '../dist/index.js';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const REPEATS = 3;

const path = process.argv[2];
if (path === undefined) {
  console.error('usage: node bench/seek.mjs LOG');
  process.exit(2);
}

/** The least of a few timings, in milliseconds. */
async function time(work) {
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < REPEATS; i++) {
    const start = performance.now();
    await work();
    least = Math.min(least, performance.now() - start);
  }
  return least;
}

async function opened(use) {
  const log = await openLog(path);
  try {
    return await use(log);
  } finally {
    log.close();
  }
}

/** A seek is slowest just before a snapshot, so those steps and the last are all that need timing. */
async function slowestSteps(log) {
  const steps = [];
  for (let step = log.lastStep; step >= log.firstStep; step = (await log.snapshotBefore(step)).state.step - 1) {
    steps.push(step);
  }
  return steps;
}

async function replayInProcess(log) {
  for await (const _frame of log.frames());
}

async function report(label, steps, replay, seek) {
  const replayMs = await time(replay);
  let worst = { ms: 0 };
  for (const step of steps) {
    const ms = await time(() => seek(step));
    if (ms > worst.ms) worst = { ms, step };
  }
  const seekText = `worst seek ${worst.ms.toFixed(0)} ms (step ${worst.step})`;
  console.log(
    `${label}: full replay ${replayMs.toFixed(0)} ms, ${seekText}, ratio ${(worst.ms / replayMs).toFixed(3)}`,
  );
}

const command = (...args) => execFileSync(process.execPath, [CLI, 'replay', path, ...args]);
const steps = await opened(slowestSteps);
await report(
  'in process',
  steps,
  () => opened(replayInProcess),
  (step) => opened((log) => log.stateAt(step)),
);
await report('as commands', steps, command, (step) => command('--to', String(step)));
