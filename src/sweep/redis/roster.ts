// Workers announce themselves in keys of their own. BullMQ counts them with CLIENT LIST, which spans databases and
// which managed servers withhold.
import type { Redis } from 'ioredis';
import { z } from 'zod';
import { VERSION } from '../jobs.js';
import { PREFIX } from './tickets.js';

const ROSTER = `${PREFIX}:workers:${VERSION}`;
/** How long a silent worker is still counted. */
const PRESENCE_MS = 10_000;

const memberSchema = z.object({ id: z.string(), queues: z.array(z.string()), memoryMb: z.number() });

export type Member = z.infer<typeof memberSchema>;

export async function announce(client: Redis, member: Member): Promise<void> {
  await Promise.all([
    client.set(keyOf(member.id), JSON.stringify(member), 'PX', PRESENCE_MS),
    client.sadd(ROSTER, member.id),
  ]);
}

export async function leave(client: Redis, { id }: Member): Promise<void> {
  await Promise.all([client.del(keyOf(id)), client.srem(ROSTER, id)]);
}

/** The live workers of this version, in this database. */
export async function readRoster(client: Redis): Promise<Member[]> {
  const ids = await client.smembers(ROSTER);
  const records = ids.length === 0 ? [] : await client.mget(ids.map(keyOf));
  const silent = ids.filter((_, index) => records[index] === null);
  if (silent.length > 0) await client.srem(ROSTER, silent);
  return records.flatMap((record) => memberSchema.safeParse(JSON.parse(record ?? 'null')).data ?? []);
}

function keyOf(id: string): string {
  return `${ROSTER}:${id}`;
}
