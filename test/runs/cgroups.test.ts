import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { memoryBytesOf, threadsOf } from '../../src/runs/options.js';
import { createRun } from '../../src/runs/run.js';
import { Pool } from '../../src/sweep/pool.js';
import { scratchFolder } from '../support/command.js';

const machine = vi.hoisted(() => ({ root: '' }));
vi.mock('node:os', async (real) => ({ ...(await real()), availableParallelism: () => 64, freemem: () => 2 ** 36 }));
vi.mock('node:fs', async (real) => {
  const fs = await real();
  const readFileSync = (path, ...rest) =>
    fs.readFileSync(/^\/(proc|sys)\//.test(path) ? machine.root + path : path, ...rest);
  return { ...fs, readFileSync };
});

const MB = 2 ** 20;
const VERSION_2 = '30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate';

function version1(root) {
  return [
    '31 24 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw',
    `32 24 0:28 ${root} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset`,
    `33 24 0:29 ${root} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct`,
    `34 24 0:30 ${root} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory`,
  ].join('\n');
}

function runOn(mountinfo, cgroup, groups) {
  machine.root = scratchFolder();
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(0);
  vi.spyOn(process.memoryUsage, 'rss').mockReturnValue(50 * MB);
  const files = Object.entries(groups).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  for (const [name, text] of [['proc/self/mountinfo', mountinfo], ['proc/self/cgroup', cgroup], ...files]) {
    mkdirSync(dirname(join(machine.root, name)), { recursive: true });
    writeFileSync(join(machine.root, name), `${text}\n`);
  }
}

test.for([
  [
    "a Slurm job's, two levels up",
    [VERSION_2, '0::/job/step/task'],
    {
      'job/memory.max': 1000 * MB,
      'job/cpu.max': '350000 100000',
      'job/step/memory.max': 2000 * MB,
      'job/step/task/memory.max': 'max',
      'job/step/task/cpu.max': 'max 100000',
    },
    [1000, 3],
  ],
  [
    "a container's, less what its other processes hold besides the file cache",
    [VERSION_2, '0::/'],
    {
      'memory.high': 1000 * MB,
      'memory.current': 950 * MB,
      'memory.stat': `anon 1\ninactive_file ${400 * MB}\nactive_file ${200 * MB}`,
      'cpu.max': '50000 100000',
    },
    [700, 1],
  ],
  [
    "a parent's under version 1",
    [version1('/'), '5:cpuset:/other\n4:memory:/job/task\n3:cpu,cpuacct:/job/task\n0::/'],
    {
      'memory/job/memory.limit_in_bytes': 1000 * MB,
      'memory/job/task/memory.limit_in_bytes': '9223372036854771712',
      'cpu,cpuacct/job/cpu.cfs_quota_us': 200_000,
      'cpu,cpuacct/job/cpu.cfs_period_us': 50_000,
      'cpu,cpuacct/job/task/cpu.cfs_quota_us': -1,
      'cpu,cpuacct/job/task/cpu.cfs_period_us': 100_000,
    },
    [1000, 4],
  ],
  [
    "a hidden parent's, where only the container's own group is mounted",
    [version1('/pod/box'), '4:memory:/pod/box\n3:cpu,cpuacct:/pod/box'],
    { 'memory/memory.stat': `hierarchical_memory_limit ${1000 * MB}` },
    [1000, 64],
  ],
  ["the machine's, with no cgroups", ['', ''], {}, [65_536, 64]],
])('the limits are %s', ([, tables, groups, [memoryMb, cores]]) => {
  runOn(...tables, groups);
  expect([memoryBytesOf({}) / MB, threadsOf({})]).toEqual([memoryMb * 0.9, cores]);
  expect(new Pool({})).toMatchObject({ memoryMb: Math.floor(memoryMb * 0.9), threads: cores });
});

test("a run that outgrows a parent's limit is refused", async () => {
  runOn(VERSION_2, '0::/job/task', { 'job/memory.max': 100 * MB });
  await expect(createRun(builtInInstance(), { steps: 1 }).start()).rejects.toThrow('the budget is 90 MB');
});
