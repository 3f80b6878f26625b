import { z } from 'zod';
import { fingerprint } from '../fingerprint.js';
import { type Job, VERSION } from '../jobs.js';
import type { LocalPlanner } from '../planners.js';
import { tuningSchema } from '../spec.js';

/** Starts every key that a sweep puts in Redis. */
export const PREFIX = 'lmapf';

/** How long Redis keeps instances, and outcomes that no sweep has collected. */
export const KEEP_SECONDS = 30 * 24 * 3600;

export const BUILT_IN_QUEUE = `${VERSION}-built-in`;

/** A worker's answer when Redis has evicted the job's ticket or instance. */
export const LOST = 'lost';

/** A job on its way to a worker. It is data: it names a planner only by identity, and other fields are dropped. */
export const ticketSchema = z.object({
  label: z.string(),
  planner: z.string(),
  instance: z.object({ name: z.string(), content: z.string(), agents: z.int().min(1), freeCells: z.int().min(1) }),
  options: tuningSchema.extend({ steps: z.int(), seed: z.int() }),
  /** How it last ran out of memory. The job's priority is then the megabytes that were too few. */
  shortage: z.string().optional(),
});

export type Ticket = z.infer<typeof ticketSchema>;

export function ticketOf({ label, planner, instance, options }: Job): Ticket {
  const { name, agents, freeCells, packed } = instance;
  return {
    label,
    planner: planner.identity,
    instance: { name, content: fingerprint(packed), agents, freeCells },
    options,
  };
}

/** Each user's planner and each release has its own queue, so a worker meets only jobs that it can run. */
export function queueOf({ isBuiltIn, identity }: LocalPlanner): string {
  return isBuiltIn ? BUILT_IN_QUEUE : `${VERSION}-${identity}`;
}

/** An instance is stored once, however many jobs use it. */
export function instanceKey({ instance }: Ticket): string {
  return `${PREFIX}:instance:${instance.content}`;
}
