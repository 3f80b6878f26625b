// The process in which a user's planner module runs. Its I/O blocks, since `budget.allows()` must answer at once.
import { readSync, writeSync } from 'node:fs';
import Module from 'node:module';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createJiti } from 'jiti';
import { InputError, messageOf } from '../../domain/errors.js';
import * as toolkit from '../../planner.js';
import type { Budget, Planner, PlannerFactory } from '../../planners/planner.js';
import { packGuidance } from './guidance-transfer.js';
import { Fault, HOST_INPUT, HOST_OUTPUT } from './planner-process.js';
import {
  type BudgetMessage,
  type FaultMessage,
  requireCells,
  type StartMessage,
  type StepMessage,
  show,
} from './protocol.js';

const path = process.argv[2];
const inbox = Buffer.alloc(1 << 16);

process.on('uncaughtException', fail).on('unhandledRejection', fail);
process.on('beforeExit', () => fail(new Fault('hung: it waits for a promise that nothing will settle')));
serve().catch(fail);

async function serve(): Promise<void> {
  const start = receive<StartMessage>();
  if (start === null) process.exit();
  const { width, height, agents, seed, refine, effort, threads, memoryBytes } = start;
  const trueMap = Uint8Array.from(start.blocked);
  const grid = Object.freeze({ width, height, blocked: trueMap.slice() });
  const requireTrueMap = (): void => {
    if (Buffer.compare(grid.blocked, trueMap) !== 0) requireUnwritten('grid.blocked', grid.blocked, trueMap);
  };
  const factory = await loadFactory();
  const planner = await factory(Object.freeze({ grid, agents, seed, refine, effort, threads, memoryBytes }));
  if (typeof planner?.plan !== 'function') throw new Fault(`returned ${show(planner)}, which has no plan method`);
  requireTrueMap();
  send({ type: 'ready' });

  for (let message = receive<StepMessage>(); message !== null; message = receive<StepMessage>()) {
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
  process.exit();
}

async function loadFactory(): Promise<PlannerFactory> {
  // The toolkit is handed over ready-made, so the module needs no installation beside it.
  const jiti = createJiti(import.meta.url, { fsCache: false, virtualModules: { 'lmapf/planner': toolkit } });
  // jiti leaves CommonJS to Node, which before version 22.15 has no public hook for `require`.
  const loader = Module as unknown as { _load(name: string, ...rest: unknown[]): unknown };
  const load = loader._load.bind(loader);
  loader._load = (name, ...rest) => (name === 'lmapf/planner' ? toolkit : load(name, ...rest));
  const factory = await jiti.import(path, { default: true }).catch((error) => {
    const cause = messageOf(error).replace(/\nRequire stack:.*/s, '');
    throw new InputError(`cannot be loaded: ${cause.replace(/\s+/g, ' ').trim()}${placeOf(error)}`);
  });
  if (typeof factory === 'function') return factory as PlannerFactory;
  throw new InputError('its default export must be a function that returns a planner');
}

async function planStep(planner: Planner, message: StepMessage): Promise<object> {
  const { step, rejected } = message;
  const positions = new Int32Array(message.positions);
  const goals = new Int32Array(message.goals);
  for (const violation of rejected)
    for (const part of [violation, violation.agents, violation.cell]) Object.freeze(part);
  const view = { step, positions, goals, rejected: Object.freeze(rejected), budget: budgetOf(message) };
  const proposal = await planner.plan(Object.freeze(view));
  requireUnwritten('view.positions', positions, message.positions);
  requireUnwritten('view.goals', goals, message.goals);
  if (typeof proposal !== 'object' || proposal === null || !('next' in proposal)) {
    throw new Fault(`gave a malformed proposal: plan returned ${show(proposal)}, not { next }`);
  }
  const next = Array.from(requireCells(proposal.next, positions.length));
  return { step, next, guidance: proposal.guidance == null ? undefined : packGuidance(proposal.guidance) };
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
