import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { median, rounded, type Setup } from './setup.js';

interface Cost {
  readonly wallS: number;
  readonly cpuS: number;
  readonly peakMb: number;
  readonly stdout: string;
}

const CLI = createRequire(import.meta.url).resolve('#dist/cli/main.js');

/** Whole processes, ours with a full log, and their ratios to the peer's. */
export function benchRuns(setup: Setup): void {
  const rows: Record<string, unknown> = {};
  const peer = setup.peer === undefined ? null : runPeer(setup, setup.peer);
  if (peer !== null) rows.peer = row(peer, peer.tasksFinished);
  for (const planner of setup.planners) {
    const cost = runOurs(setup, planner, setup.steps);
    rows[planner] = { ...row(cost, JSON.parse(cost.stdout).tasksFinished), ...(peer && ratios(cost, peer)) };
  }
  console.table(rows);
}

/** The same run with ten times the steps. */
export function benchScaling(setup: Setup): void {
  const rows: Record<string, unknown> = {};
  for (const planner of setup.planners) {
    const [short, long] = [1, 10].map((factor) => runOurs(setup, planner, setup.steps * factor));
    rows[planner] = row(short, JSON.parse(short.stdout).tasksFinished);
    rows[`${planner} x 10`] = { ...row(long, JSON.parse(long.stdout).tasksFinished), ...ratios(long, short) };
  }
  console.table(rows);
}

/** The same run on one thread and on two. */
export function benchThreads(setup: Setup): void {
  for (const planner of setup.planners) {
    const [one, two] = [1, 2].map((threads) => runOurs({ ...setup, threads }, planner, setup.steps));
    const { tasksFinished, responseMs } = JSON.parse(two.stdout);
    console.table({
      [`${planner}, 1 thread`]: row(one, JSON.parse(one.stdout).tasksFinished),
      [`${planner}, 2 threads`]: { ...row(two, tasksFinished), ...ratios(two, one), 'longest step ms': responseMs.max },
    });
  }
}

export function measureNode(setup: Setup, args: readonly string[]): Cost {
  return measure(setup, [process.execPath, ...args], true);
}

export function measureLmapf(setup: Setup, args: readonly (string | number)[]): Cost {
  return measureNode(setup, [CLI, ...args.map(String), '--json']);
}

export function runOurs(setup: Setup, planner: string, steps: number, record = 'full'): Cost {
  const threads = setup.threads === undefined ? [] : ['--threads', setup.threads];
  const logging = ['--log', join(setup.folder, 'run.lmapf'), '--record', record];
  return measureLmapf(setup, ['run', setup.instance, '--planner', planner, '--steps', steps, ...logging, ...threads]);
}

function runPeer(setup: Setup, binary: string): Cost & { tasksFinished: number } {
  const output = join(setup.folder, 'peer.json');
  const flags = ['--inputFile', resolve(setup.instance), '--output', output, '--simulationTime', String(setup.steps)];
  const cost = measure(setup, [resolve(binary), ...flags], false);
  return { ...cost, tasksFinished: Number(/"numTaskFinished":\s*(\d+)/.exec(readFileSync(output, 'latin1'))?.[1]) };
}

/** Node cannot see a child's peak memory, so GNU time reports it. */
function measure({ folder, repeat }: Setup, command: readonly string[], keepsStdout: boolean): Cost {
  const report = join(folder, 'time.txt');
  const costs = Array.from({ length: repeat }, () => {
    const startedAt = performance.now();
    const { status, error, stdout } = spawnSync('time', ['-f', '%U %S %M', '-o', report, ...command], {
      stdio: ['ignore', keepsStdout ? 'pipe' : 'ignore', 'inherit'],
      encoding: 'utf8',
    });
    const wallS = (performance.now() - startedAt) / 1000;
    if (error) throw new Error(`GNU time is needed (Debian's package "time"): ${error.message}`);
    if (status !== 0) throw new Error(`${command.join(' ')} ended with status ${status}`);
    const [user, system, peakKb] = readFileSync(report, 'utf8').split(' ').map(Number);
    return { wallS, cpuS: user + system, peakMb: peakKb / 1024, stdout };
  });
  const middle = (key: 'wallS' | 'cpuS' | 'peakMb'): number => median(costs.map((cost) => cost[key]));
  return { wallS: middle('wallS'), cpuS: middle('cpuS'), peakMb: middle('peakMb'), stdout: costs[0].stdout };
}

export function row({ wallS, cpuS, peakMb }: Cost, tasks: number): Record<string, number> {
  return { tasks, 'wall s': rounded(wallS), 'CPU s': rounded(cpuS), 'peak MB': Math.round(peakMb) };
}

export function ratios(cost: Cost, base: Cost): Record<string, number> {
  return {
    'wall ratio': rounded(cost.wallS / base.wallS, 3),
    'CPU ratio': rounded(cost.cpuS / base.cpuS, 3),
    'memory ratio': rounded(cost.peakMb / base.peakMb, 3),
  };
}
