import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { QueueBaseOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../../domain/errors.js';
import type { Warn } from '../../formats/text-file.js';
import { parseRedisUrl, type RedisAddress } from './address.js';
import { PREFIX } from './tickets.js';

/** A live connection, for the length of `withRedis`. */
export interface Link {
  readonly bullmq: typeof import('bullmq');
  readonly client: Redis;
  /** For every queue and worker. */
  readonly queueOptions: QueueBaseOptions;
  /** Host and port, for messages. The URL may hold a password. */
  readonly address: string;
  /** The caller's signal, which also aborts when Redis has been away too long. */
  readonly signal: AbortSignal;
  /** Closes a queue or worker along with the connection, however the work ends. */
  own<Part extends Closable>(part: Part): Part;
}

interface Closable {
  on(event: 'error', listener: () => void): unknown;
  close(force?: boolean): Promise<void>;
}

const CONNECT_MS = 4000;
const RETRY_MS = 1000;
/** What ioredis takes for: connect again, and repeat the command. */
const RESEND = 2;
const SILENCE_MS = 30_000;
/** Long, since a worker that gives up loses the runs that it has finished meanwhile. */
const OUTAGE_MS = 30 * 60_000;
/** Commands wait for ever on a Redis that is away, so tidying up gets only this long. */
const WIND_DOWN_MS = 3000;

/** Connects quickly or fails with the cause. After that it rides out an outage. */
export async function withRedis(
  url: string,
  signal: AbortSignal,
  warn: Warn,
  work: (link: Link) => Promise<void>,
): Promise<void> {
  const server = parseRedisUrl(url);
  const address = server.label;
  const client = await connect(server);
  const lost = new AbortController();
  const stop = AbortSignal.any([signal, lost.signal]);
  let outage: NodeJS.Timeout | undefined;
  client.on('reconnecting', () => {
    if (outage === undefined) warn(`lost Redis at ${address}; trying again for ${OUTAGE_MS / 60_000} minutes`);
    outage ??= setTimeout(() => lost.abort(new InputError(`Redis at ${address} did not come back`)), OUTAGE_MS);
  });
  client.on('ready', () => {
    clearTimeout(outage);
    outage = undefined;
  });

  const parts: Closable[] = [];
  const own = <Part extends Closable>(part: Part): Part => {
    // These errors repeat the connection's own, which are reported above.
    part.on('error', () => {});
    parts.push(part);
    return part;
  };
  const windDown = (): Promise<void> => sleep(WIND_DOWN_MS, undefined, { ref: false });
  try {
    const bullmq = await import('bullmq').catch(explainAbsence);
    const stopped = stop.aborted ? Promise.resolve() : once(stop, 'abort');
    // The version check needs INFO, which a user without admin rights may not send.
    const queueOptions = { connection: client, prefix: PREFIX, skipVersionCheck: true };
    await Promise.race([work({ bullmq, client, queueOptions, address, signal: stop, own }), stopped.then(windDown)]);
    lost.signal.throwIfAborted();
  } catch (error) {
    const isRefusal = error instanceof Error && error.name === 'ReplyError';
    throw isRefusal ? new InputError(`Redis at ${address} refused a command: ${error.message}`) : error;
  } finally {
    await Promise.race([Promise.allSettled(parts.map((part) => part.close(true))), windDown()]);
    clearTimeout(outage);
    client.disconnect();
  }
}

/** Waits, but no longer than until `signal`. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => {});
}

function explainAbsence(error: NodeJS.ErrnoException): never {
  if (!error.code?.endsWith('MODULE_NOT_FOUND')) throw error;
  throw new InputError('--redis needs the optional packages bullmq and ioredis; run: npm install bullmq ioredis');
}

async function connect({ url, label, options }: RedisAddress): Promise<Redis> {
  const { Redis: Client } = await import('ioredis').catch(explainAbsence);
  let hasConnected = false;
  const client = new Client(url, {
    ...options,
    lazyConnect: true,
    // This check needs INFO too. In its place, a command that a restarted Redis is not ready for is sent again.
    enableReadyCheck: false,
    reconnectOnError: ({ message }) => hasConnected && message.startsWith('LOADING') && RESEND,
    maxRetriesPerRequest: null,
    socketTimeout: SILENCE_MS,
    disconnectTimeout: 100,
    retryStrategy: () => (hasConnected ? RETRY_MS : null),
  });
  try {
    await new Promise((resolve, reject) => {
      // The event names the cause, where the promise says only that the connection closed.
      client.on('error', reject);
      client
        .connect()
        .then(() => client.ping())
        .then(resolve, reject);
      setTimeout(reject, CONNECT_MS, new Error(`no answer in ${CONNECT_MS / 1000} s`)).unref();
    });
  } catch (error) {
    client.disconnect();
    // A name with several addresses fails with a code and no message.
    const cause = messageOf(error) || (error as NodeJS.ErrnoException).code;
    const hint = cause?.startsWith('NOAUTH') ? ' (give the password in LMAPF_REDIS_PASSWORD)' : '';
    throw new InputError(`cannot reach Redis at ${label}: ${cause}${hint}`);
  }
  hasConnected = true;
  return client;
}
