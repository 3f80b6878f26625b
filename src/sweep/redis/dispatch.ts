import { type Job, VERSION } from '../jobs.js';
import { groupBy } from '../statistics.js';
import type { Recorder } from '../sweep.js';
import { type Link, pause } from './connection.js';
import { Lane } from './lane.js';
import { readRoster } from './roster.js';
import { queueOf } from './tickets.js';

const POLL_MS = 200;
const REVIEW_MS = 2000;
/**
 * How long runs may wait for a worker with their planner or enough memory, once all else is done and other workers
 * stand idle. It is counted in reviews, so that an outage does not use it up.
 */
const PATIENT_REVIEWS = 5;

/** Puts the jobs on their queues and records each outcome once, as workers deliver it. */
export async function dispatch(link: Link, jobs: Job[], record: Recorder, tell: (line: string) => void): Promise<void> {
  const lanes = groupBy(jobs, ({ planner }) => queueOf(planner)).map((own) => new Lane(link, own, record));
  let vainReviews = 0;
  let reviewedAt = -Infinity;
  let toldCount = -1;
  for (; !link.signal.aborted; await pause(POLL_MS, link.signal)) {
    for (const lane of lanes) await lane.collect();
    const open = lanes.filter(({ pending }) => pending.size > 0);
    if (open.length === 0) return;
    if (performance.now() - reviewedAt < REVIEW_MS) continue;

    for (const lane of open) await lane.submit();
    const workers = await readRoster(link.client);
    const count = workers.length;
    if (count !== toldCount) {
      tell(count > 0 ? `workers: ${count}` : `waiting for \`lmapf worker\`, version ${VERSION}, on ${link.address}`);
    }
    toldCount = count;
    const served = await Promise.all(open.map((lane) => lane.isServedBy(workers)));
    vainReviews = count === 0 || served.includes(true) ? 0 : vainReviews + 1;
    if (vainReviews > PATIENT_REVIEWS) for (const lane of open) await lane.giveUp();
    reviewedAt = performance.now();
  }
  for (const lane of lanes) await lane.withdraw();
}
