import type { Worker } from 'bullmq';
import type { Redis } from 'ioredis';

/**
 * BullMQ only extends a lock that has not lapsed, and refuses an outcome without one. This takes the job back from
 * wherever an outage, a restart or an eviction has left it. A job that went back to waiting had lost no worker.
 */
const HOLD = `
  local job, lock, waiting, prioritized, active, stalled, completed = unpack(KEYS)
  local id, token, lockMs, mayOust = unpack(ARGV)
  if redis.call('ZSCORE', completed, id) then return 'done' end
  local holder = redis.call('GET', lock)
  if holder and holder ~= token and mayOust == 'false' then return 'taken' end
  redis.call('HSETNX', job, 'name', 'run')
  redis.call('SET', lock, token, 'PX', lockMs)
  redis.call('SREM', stalled, id)
  redis.call('LREM', active, 0, id)
  redis.call('LPUSH', active, id)
  if holder ~= token and redis.call('LREM', waiting, 0, id) + redis.call('ZREM', prioritized, id) > 0 then
    redis.call('HDEL', job, 'stc', 'defa')
  end
  return 'held'`;

/** `taken` and `done` mean that another worker runs the job too, or has ended it. */
export type Hold = 'held' | 'taken' | 'done';

/** One worker's claim to one job. */
export class JobLock {
  private readonly keys: string[];

  constructor(
    private readonly client: Redis,
    queue: Worker,
    private readonly id: string,
    readonly token: string,
    private readonly lockMs: number,
  ) {
    const names = [id, `${id}:lock`, 'wait', 'prioritized', 'active', 'stalled', 'completed'];
    this.keys = names.map((name) => queue.toKey(name));
  }

  /** Renews the lock, or takes it again. `mayOust` takes it even from another worker. */
  hold(mayOust = false): Promise<Hold> {
    const { client, keys, id, token, lockMs } = this;
    return client.eval(HOLD, keys.length, ...keys, id, token, lockMs, String(mayOust)) as Promise<Hold>;
  }
}
