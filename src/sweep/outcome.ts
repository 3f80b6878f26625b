import { z } from 'zod';

/** Null for a solver, of which only the whole time is known. */
const stepTime = z.number().nullable();

const hasLog = z.boolean().optional();

/** How a run ended. It comes from a file or over the network, so it is checked on arrival. */
export const outcomeSchema = z.union([
  z.object({
    status: z.literal('finished'),
    tasksFinished: z.int(),
    throughput: z.number(),
    responseMs: z.object({ first: stepTime, mean: z.number(), p99: stepTime, max: stepTime }),
    digest: z.string(),
    lateThroughput: z.number(),
    longestTaskSteps: z.int(),
    stall: z
      .object({ step: z.int(), x: z.int(), y: z.int(), agents: z.int(), cause: z.string().optional() })
      .nullable(),
    sumOfCosts: z.int().nullish(),
    makespan: z.int().nullish(),
    hasLog,
  }),
  z.object({ status: z.enum(['conflict', 'planner-failed', 'audit-failed', 'failed']), error: z.string(), hasLog }),
]);

export type Outcome = z.infer<typeof outcomeSchema>;

/** Our own estimate, V8, or the system's killer. Only their words come through from a planner's process. */
const MEMORY_SHORTAGE = /need up to \d+ MB of memory|out of memory|allocation failed/i;

/** Whether the run might finish on a larger machine. */
export function isShortOfMemory(outcome: Outcome): outcome is Extract<Outcome, { error: string }> {
  return outcome.status !== 'finished' && MEMORY_SHORTAGE.test(outcome.error);
}

/** Which runs keep their logs. */
export type LogChoice = 'all' | 'bad';

export function deservesLog(outcome: Outcome, choice: LogChoice | undefined): boolean {
  return choice === 'all' || (choice === 'bad' && (outcome.status !== 'finished' || outcome.stall !== null));
}
