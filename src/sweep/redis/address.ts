import { isIP } from 'node:net';
import { InputError } from '../../domain/errors.js';

/** Where a Redis is, and how to sign in to it. */
export interface RedisAddress {
  /** Without the user and the password. */
  readonly url: string;
  /** Host and port, for messages. */
  readonly label: string;
  readonly options: { username?: string; password?: string; tls?: { servername?: string } };
}

/** The sign-in ends at the last `@`, so a password may hold `#`, `/` and `?`, where a URL parser would stop. */
const PARTS = /^(rediss?:\/\/)(?:([^:]*)(?::(.*))?@)?([^@]*)$/is;

/** A password that the URL lacks comes from `LMAPF_REDIS_PASSWORD`, since other users can see a command line. */
export function parseRedisUrl(text: string): RedisAddress {
  const [, scheme = '', username = '', password = '', rest = ''] = PARTS.exec(text) ?? [];
  const url = URL.canParse(scheme + rest) ? new URL(scheme + rest) : null;
  if (url === null || !url.hostname || !/^\/?\d*$/.test(url.pathname)) {
    throw new InputError('--redis needs a URL such as redis://host:6379 or rediss://user@host:6380/0');
  }
  // Node names no server in the handshake unless told to, and a proxy in front of many needs that name.
  const servername = isIP(url.hostname.replace(/^\[|\]$/g, '')) === 0 ? url.hostname : undefined;
  return {
    url: url.href,
    label: `${url.hostname}:${url.port || 6379}`,
    options: {
      username: decoded(username) || undefined,
      password: decoded(password) || process.env.LMAPF_REDIS_PASSWORD || undefined,
      tls: url.protocol === 'rediss:' ? { servername } : undefined,
    },
  };
}

/** Text that is not percent-encoded throughout was typed as it is. */
function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
