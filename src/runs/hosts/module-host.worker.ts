// The process in which a user's planner module runs. Its I/O blocks, since `budget.allows()` must answer at once.
import { readSync, writeSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createJiti, type Jiti } from 'jiti';
import { InputError, messageOf } from '../../domain/errors.js';
import * as toolkit from '../../planner.js';
import type { Budget, Planner, PlannerFactory } from '../../planners/core/planner.js';
import { packGuidance } from './guidance-transfer.js';
import { Fault, HOST_INPUT, HOST_OUTPUT } from './planner-process.js';
import {
  type BudgetMessage,
  type EndMessage,
  type FaultMessage,
  requireColumns,
  type StartMessage,
  type StepMessage,
  show,
} from './protocol.js';

type Exported = { default?: unknown } | null;

/** Only a host that is kept between runs has a folder for compiled code. */
const [path, cacheFolder] = process.argv.slice(2) as [string, string?];
const inbox = Buffer.alloc(1 << 16);

process.on('uncaughtException', fail).on('unhandledRejection', fail);
process.on('beforeExit', () => fail(new Fault('hung: it waits for a promise that nothing will settle')));
serve().catch(fail);

async function serve(): Promise<void> {
  // jiti leaves CommonJS to Node, which before version 22.15 has no public hook for `require`.
  const loader = Module as unknown as { _load(name: string, ...rest: unknown[]): unknown };
  const load = loader._load.bind(loader);
  loader._load = (name, ...rest) => (name === 'lmapf/planner' ? toolkit : load(name, ...rest));
  for (let start = receive<StartMessage>(); start !== null; start = receive<StartMessage>()) {
    await serveRun(start);
    if (cacheFolder === undefined) break;
    send({ type: 'end' } satisfies EndMessage);
  }
  process.exit();
}

async function serveRun(start: StartMessage): Promise<void> {
  const { width, height, agents, model, allowStarvation, delays, seed, refine, effort, threads, memoryBytes } = start;
  const trueMap = Uint8Array.from(start.blocked);
  const grid = Object.freeze({ width, height, blocked: trueMap.slice() });
  const requireTrueMap = (): void => {
    if (Buffer.compare(grid.blocked, trueMap) !== 0) requireUnwritten('grid.blocked', grid.blocked, trueMap);
  };
  const factory = await loadFactory();
  const planner = await factory(
    Object.freeze({ grid, agents, model, allowStarvation, delays, seed, refine, effort, threads, memoryBytes }),
  );
  if (typeof planner?.plan !== 'function') throw new Fault(`returned ${show(planner)}, which has no plan method`);
  requireTrueMap();
  send({ type: 'ready', turns: planner.turns, assigns: planner.assigns, delays: planner.delays });

  const next = receive<StepMessage | EndMessage>;
  for (let message = next(); message?.type === 'step'; message = next()) {
    const answer = await planStep(planner, message);
    requireTrueMap();
    // Lets a rejection that nobody handles surface in the step that caused it.
    await setImmediate();
    send(answer);
  }
  try {
    await planner.close?.();
  } catch (error) {
    console.error(`lmapf: warning: planner ${basename(path)} ${describeThrow(error)} while closing`);
  }
}

async function loadFactory(): Promise<PlannerFactory> {
  // The toolkit is handed over ready-made, so the module needs no installation beside it.
  const jiti = createJiti(import.meta.url, {
    fsCache: cacheFolder ?? false,
    virtualModules: { 'lmapf/planner': toolkit },
  });
  const loading = cacheFolder === undefined ? jiti.import<Exported>(path, { default: true }) : loadAfresh(jiti);
  const exported = await loading.catch((error) => {
    const cause = messageOf(error).replace(/\nRequire stack:.*/s, '');
    throw new InputError(`cannot be loaded: ${cause.replace(/\s+/g, ' ').trim()}${placeOf(error)}`);
  });
  // A module that was compiled to CommonJS keeps its default export inside Node's.
  const factory = typeof exported === 'function' ? exported : exported?.default;
  if (typeof factory === 'function') return factory as PlannerFactory;
  throw new InputError('its default export must be a function that returns a planner');
}

/** Evaluates the user's files again, so that nothing in them outlasts a run. Node never forgets what it `import`s. */
async function loadAfresh(jiti: Jiti): Promise<Exported> {
  const { cache } = createRequire(import.meta.url);
  for (const file of Object.keys(cache)) if (!file.includes('node_modules')) delete cache[file];
  const exported = jiti(path);
  return exported?.default ?? exported;
}

async function planStep(planner: Planner, message: StepMessage): Promise<object> {
  const { step, rejected, pool } = message;
  const positions = new Int32Array(message.positions);
  const goals = new Int32Array(message.goals);
  for (const violation of rejected)
    for (const part of [violation, violation.agents, violation.cell]) Object.freeze(part);
  const headings = message.headings && Uint8Array.from(message.headings);
  const held = message.held && Int32Array.from(message.held);
  const tasks = { get: (agent: number) => message.tasks[agent] };
  const view = {
    step,
    positions,
    headings,
    goals,
    tasks,
    pool,
    held,
    rejected: Object.freeze(rejected),
    budget: budgetOf(message),
  };
  const proposal = await planner.plan(Object.freeze(view));
  requireUnwritten('view.positions', positions, message.positions);
  requireUnwritten('view.goals', goals, message.goals);
  requireUnwritten('view.headings', headings ?? [], message.headings ?? []);
  requireUnwritten('view.held', held ?? [], message.held ?? []);
  if (typeof proposal !== 'object' || proposal === null || !('next' in proposal)) {
    throw new Fault(`gave a malformed proposal: plan returned ${show(proposal)}, not { next }`);
  }
  const columns = Object.entries(requireColumns(proposal, positions.length, headings !== undefined));
  const arrays = Object.fromEntries(columns.map(([name, column]) => [name, column && Array.from(column)]));
  return { step, ...arrays, guidance: proposal.guidance == null ? undefined : packGuidance(proposal.guidance) };
}

/** The driver holds the clock and counts the units, so that a rerun can give the same answers. */
function budgetOf({ timed }: StepMessage): Budget {
  let allowed = true;
  const allows = (): boolean => {
    if (!timed || !allowed) return allowed;
    send({ type: 'budget' });
    allowed = receive<BudgetMessage>()?.allows ?? false;
    return allowed;
  };
  return Object.freeze({ timed, allows });
}

function requireUnwritten(what: string, shown: ArrayLike<number>, original: ArrayLike<number>): void {
  for (let i = 0; i < original.length; i++) {
    if (shown[i] !== original[i]) throw new Fault(`wrote into ${what}[${i}], which is read-only; copy the array first`);
  }
}

function fail(error: unknown): never {
  const isBadInput = error instanceof InputError;
  const cause = isBadInput || error instanceof Fault ? error.message : describeThrow(error);
  if (process.env.LMAPF_DEBUG) console.error(error);
  try {
    send({ type: 'fault', cause, isBadInput } satisfies FaultMessage);
  } finally {
    process.exit(1);
  }
}

function describeThrow(error: unknown): string {
  return `threw ${error instanceof Error ? `${error.name}: ${error.message}` : show(error)}${placeOf(error)}`;
}

/** The innermost line of the stack that is the user's own. */
function placeOf(error: unknown): string {
  const ours = fileURLToPath(new URL('..', import.meta.url));
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, file, line] of stack.matchAll(/^\s+at (?:.*?\(|async )?(.+):(\d+):\d+\)?$/gm)) {
    if (!/^node:|node_modules/.test(file) && !file.includes(ours)) return ` (${basename(file)}:${line})`;
  }
  return '';
}

/** The driver sends one line and then waits, so a read never holds the start of a second. */
function receive<Message>(): Message | null {
  const pieces: Buffer[] = [];
  for (;;) {
    const size = readSync(HOST_INPUT, inbox);
    if (size === 0) return null;
    pieces.push(Buffer.from(inbox.subarray(0, size)));
    if (inbox[size - 1] === 0x0a) return JSON.parse(Buffer.concat(pieces).toString());
  }
}

function send(message: object): void {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let done = 0; done < bytes.length; ) done += writeSync(HOST_OUTPUT, bytes, done);
}
