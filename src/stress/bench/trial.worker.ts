// A process that carries out the bench's orders, one at a time, until it is killed.
import { InputError, messageOf } from '../../domain/errors.js';
import type { Planner } from '../../planners/core/planner.js';
import { tellsOfHang } from '../../runs/hosts/hosted-planner.js';
import { KeptHosts } from '../../runs/hosts/module-hosts.js';
import { RunDriver } from '../../runs/run.js';
import { lostRun, type Order, type Reply } from './orders.js';

const HEARTBEAT_MS = 100;

const kept = new KeptHosts(process.argv[2]);
const reply = (message: Reply): void => void process.send?.(message);

process.on('message', async (order: Order) => reply(await carryOut(order)));

async function carryOut({ instance, options, reusesHost }: Order): Promise<Reply> {
  const digests: number[] = [];
  let stallSeenAt = 0;
  let declaresDelays = false;
  const onPlanner = ({ delays }: Planner): void => {
    declaresDelays = delays === true;
  };
  // A built-in planner that hangs holds this thread, and the silence is how the bench learns of it.
  const beat = (): void => reply({ type: 'alive', steps: digests.length });
  const heartbeat = setInterval(beat, HEARTBEAT_MS);
  beat();
  try {
    const run = new RunDriver(instance, { ...options, keptHosts: reusesHost ? kept : undefined }, { onPlanner });
    run.frames$.subscribe(({ state, digest, stall }) => {
      digests.push(Number.parseInt(digest.slice(0, 12), 16));
      if (stall !== null) stallSeenAt ||= state.step;
    });
    const { steps, tasksFinished, violations, error, stall } = await run.start();
    const hasHung = error !== null && tellsOfHang(error);
    const seen = { hasHung, stallSeenAt, digests, declaresDelays };
    return { type: 'done', observation: { steps, tasksFinished, violations, error, stall, ...seen } };
  } catch (error) {
    if (error instanceof InputError) return { type: 'refused', message: error.message };
    return { type: 'done', observation: lostRun(digests.length, `the run failed: ${messageOf(error)}`, false) };
  } finally {
    clearInterval(heartbeat);
  }
}
