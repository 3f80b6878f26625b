import { z } from 'zod';

/** How a run ended. It comes from a file or over the network, so it is checked on arrival. */
export const outcomeSchema = z.union([
  z.object({
    status: z.literal('finished'),
    tasksFinished: z.int(),
    throughput: z.number(),
    responseMs: z.object({ first: z.number(), mean: z.number(), p99: z.number(), max: z.number() }),
    digest: z.string(),
  }),
  z.object({ status: z.enum(['conflict', 'planner-failed', 'audit-failed', 'failed']), error: z.string() }),
]);

export type Outcome = z.infer<typeof outcomeSchema>;
