// A sweep on a Redis of its own, with a worker that is too small, a real eviction and an outage, beside the same sweep
// run locally: node bench/redis-faults.mjs [seconds of outage]. It needs redis-server.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';

const CLI = join(import.meta.dirname, '../dist/cli/main.js');
const outageSeconds = Number(process.argv[2] ?? 125);
const deadline = performance.now() + (outageSeconds + 300) * 1000;
const cwd = mkdtempSync(join(tmpdir(), 'lmapf-faults-'));
const children = [];

try {
  execFileSync(process.execPath, [CLI, 'generate', 'warehouse', '-o', 'floor'], { cwd });
  const spec = {
    instances: ['floor/instance.json'],
    planners: ['pibt', 'tfo', 'ptfo'],
    seeds: [0, 1, 2, 3],
    steps: 1000,
  };
  writeFileSync(join(cwd, 'spec.json'), JSON.stringify(spec));
  const figures = await sweepThroughFaults(await freePort());
  await ended(lmapf('sweep', 'spec.json', '-o', 'local', '--jobs', 1));
  const same = resultsOf('local') === resultsOf('spread');
  console.table(figures);
  console.log(same ? "The results are the local sweep's." : 'The results DIFFER.');
  process.exitCode = same && figures['runs that workers finished'] === spec.planners.length * spec.seeds.length ? 0 : 1;
} finally {
  for (const { child } of children) child.kill('SIGKILL');
  rmSync(cwd, { recursive: true, force: true });
}

async function sweepThroughFaults(port) {
  const url = `redis://127.0.0.1:${port}`;
  const redis = await startRedis(port);
  const sweep = lmapf('sweep', 'spec.json', '-o', 'spread', '--redis', url);
  await until(() => sweep.count(/waiting for/g) > 0);
  const evicted = await evict(url);
  const small = lmapf('worker', '--redis', url, '--jobs', 1, '--memory', 100);
  await until(() => small.count(/left for a worker/g) > 0 || sweep.count(/failed/g) > 0);
  const large = lmapf('worker', '--redis', url, '--jobs', 2);
  const finished = () => large.count(/: [\d,]+ tasks/g);
  const running = () => large.count(/: taken/g) - large.count(/: ([\d,]+ tasks|failed|Redis has lost)/g);
  await until(() => (finished() >= 2 && running() === 2) || sweep.child.exitCode !== null);
  const inOutage = running();
  redis.child.kill('SIGKILL');
  await sleep(outageSeconds * 1000);
  await startRedis(port);
  await ended(sweep);
  return {
    'keys evicted': evicted,
    'jobs sent again': small.count(/send it again/g) + large.count(/send it again/g),
    'jobs that the small worker passed on': small.count(/left for a worker/g),
    'runs under way at the outage': inOutage,
    'runs that workers finished': finished(),
    "the sweep's exit status": sweep.child.exitCode,
  };
}

/** Leaves Redis no room for a moment, so that it drops every key that can expire. */
async function evict(url) {
  const client = new Redis(url);
  await client.config('SET', 'maxmemory', 1);
  await client.ping();
  await client.config('SET', 'maxmemory', 0);
  const stats = await client.info('stats');
  client.disconnect();
  return Number(/evicted_keys:(\d+)/.exec(stats)[1]);
}

async function startRedis(port) {
  const settings = ['--bind', '127.0.0.1', '--port', port, '--appendonly', 'yes', '--maxmemory-policy', 'volatile-lru'];
  const redis = start('redis-server', settings);
  await until(() => redis.count(/Ready to accept/g) > 0);
  return redis;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function lmapf(...args) {
  return start(process.execPath, [CLI, ...args]);
}

function start(program, args) {
  const child = spawn(program, args.map(String), { cwd });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output += text;
    });
  }
  children.push({ child, count: (pattern) => output.match(pattern)?.length ?? 0 });
  return children.at(-1);
}

function ended({ child }) {
  return until(() => child.exitCode !== null);
}

async function until(isSo) {
  while (!isSo()) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${isSo}`);
    await sleep(20);
  }
}

function resultsOf(folder) {
  const rows = JSON.parse(readFileSync(join(cwd, folder, 'results.json'), 'utf8'));
  return JSON.stringify(rows, ['planner', 'seed', 'status', 'tasksFinished', 'digest']);
}
