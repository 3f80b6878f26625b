import { findPlanner } from '../../sweep/planners.js';
import { Pool, type PoolLimits } from '../../sweep/pool.js';
import { withRedis } from '../../sweep/redis/connection.js';
import { Server } from '../../sweep/redis/serve.js';
import { Exit, interruptibly, print, printWarning } from '../terminal.js';

interface WorkerFlags extends PoolLimits {
  readonly redis: string;
  readonly planner?: readonly string[];
  readonly plannerCmd?: readonly string[];
  readonly lock: number;
}

export async function execute(flags: WorkerFlags): Promise<number> {
  const choices = [
    ...(flags.planner ?? []).map((planner) => ({ planner })),
    ...(flags.plannerCmd ?? []).map((plannerCmd) => ({ plannerCmd })),
  ];
  const service = {
    pool: new Pool(flags),
    planners: choices.map((choice) => findPlanner(choice, process.cwd())),
    lockMs: flags.lock * 1000,
    tell: (line: string) => print(line, process.stderr),
  };
  await interruptibly((signal) =>
    withRedis(flags.redis, signal, printWarning, (link) => new Server(link, service).serve()),
  );
  return Exit.fine;
}
