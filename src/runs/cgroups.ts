// Node sees a memory limit only on the process's own cgroup, while Slurm and systemd set it on a parent. Node 20 sees
// no CPU quota at all.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** The memory that this process may grow to under the tightest cgroup above it, or Infinity. */
export function cgroupMemoryBytes(): number {
  return Math.min(...groupsOf('memory').map(roomIn));
}

/** The cores that the tightest CPU quota above this process pays for, or Infinity. */
export function cgroupCores(): number {
  const shares = groupsOf('cpu').map((group) => {
    const version1 = (): string => `${read(group, 'cpu.cfs_quota_us')} ${read(group, 'cpu.cfs_period_us')}`;
    const [quota, period] = (read(group, 'cpu.max') || version1()).split(' ');
    return limitOf(quota) / (Number(period) || 1);
  });
  // Rounded down, since threads that wait for each other all stop when one is throttled.
  return Math.max(1, Math.floor(Math.min(...shares)));
}

function roomIn(group: string): number {
  const stats = read(group, 'memory.stat');
  const stat = (name: string): number => Number(new RegExp(`^${name} (\\d+)$`, 'm').exec(stats)?.[1] ?? 0);
  const limits = ['memory.max', 'memory.high', 'memory.limit_in_bytes'].map((name) => limitOf(read(group, name)));
  // Version 1 also tells of parents that a container hides.
  const limit = Math.min(...limits, stat('hierarchical_memory_limit') || Infinity);
  const used = Number(read(group, 'memory.current') || read(group, 'memory.usage_in_bytes'));
  const cache = stat('total_active_file') + stat('total_inactive_file') || stat('active_file') + stat('inactive_file');
  // The file cache gives way, and a run's need includes what its process already holds.
  const usedByOthers = Math.max(0, used - cache - process.memoryUsage.rss());
  return Math.max(0, limit - usedByOthers);
}

/** The folders of this process's cgroup and of each parent that is mounted. */
function groupsOf(controller: 'cpu' | 'memory'): string[] {
  const memberships = [...read('/proc/self', 'cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const version1 = memberships.find(([, controllers]) => controllers.split(',').includes(controller));
  const own = (version1 ?? memberships.find(([, controllers]) => controllers === ''))?.[2];
  if (own === undefined) return [];
  const mounts = read('/proc/self', 'mountinfo').matchAll(/^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm);
  return [...mounts].flatMap(([, root, mountPoint, type, options]) => {
    if (!(version1 ? options.split(',').includes(controller) : type === 'cgroup2')) return [];
    const names = posix.relative(unescaped(root), own).split('/').filter(Boolean);
    if (names[0] === '..') return [];
    return ['', ...names].map((_, depth) => posix.join(unescaped(mountPoint), ...names.slice(0, depth)));
  });
}

/** The table of mounts writes a space or a backslash in octal. */
function unescaped(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8)));
}

/** No limit is spelt `max`, -1, or with no file. */
function limitOf(text: string): number {
  return Number(text) > 0 ? Number(text) : Infinity;
}

function read(folder: string, name: string): string {
  try {
    return readFileSync(`${folder}/${name}`, 'utf8').trim();
  } catch {
    return '';
  }
}
