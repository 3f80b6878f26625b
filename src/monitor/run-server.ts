import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Action } from '../domain/actions.js';
import { InputError, messageOf } from '../domain/errors.js';
import type { RunSettings } from '../domain/settings.js';
import { countHolds } from '../events/folds/hold-counts.js';
import type { Stall } from '../events/folds/stalls.js';
import { encodeEvent } from '../replay/codec/event-codec.js';
import { pack } from '../replay/codec/msgpack.js';
import { encodeSnapshot, type Snapshot } from '../replay/codec/snapshot-codec.js';
import { startDigest } from '../replay/digest.js';
import type { LogHeader } from '../replay/log-types.js';
import type { RunDriver, RunFrame, RunSummary } from '../runs/run.js';
import type { Address } from './http-server.js';
import type { StepTally } from './metrics.js';

export interface ServerSetup {
  readonly address: Address;
  readonly header: LogHeader;
  readonly settings: RunSettings;
  readonly snapshot: Uint8Array;
  /** One shared number: the weight of the updates that the server has yet to deal with. */
  readonly backlog: Int32Array;
}

export type ServerStart = { readonly url: string } | { readonly refusal: string };

export interface RunUpdate {
  readonly kind: 'step' | 'snapshot';
  readonly bytes: Uint8Array;
  readonly digest: string;
  /** Every step since the last update. */
  readonly tallies: readonly StepTally[];
  readonly weight: number;
}

export type ServerMessage =
  | RunUpdate
  | { readonly kind: 'stall'; readonly stall: Stall }
  | { readonly kind: 'end'; readonly summary: RunSummary | null };

const MAX_BACKLOG = 8 << 20;
/** What an update weighs besides its bytes, so that tiny steps cannot queue without end either. */
const UPDATE_WEIGHT = 8 << 10;

/**
 * Serves a run from a thread of its own: the run waits for no client, and a long step keeps no client waiting.
 * If that thread falls behind, it is spared steps and then sent a snapshot.
 */
export class RunServer {
  private tallies: StepTally[] = [];
  /** The latest step, if it was not sent. */
  private skipped: RunFrame | null = null;
  private hasStalled = false;

  private constructor(
    readonly url: string,
    private readonly worker: Worker,
    private readonly backlog: Int32Array,
    private readonly exited: Promise<unknown>,
  ) {}

  static async start(run: RunDriver, address: Address, warn: (message: string) => void): Promise<RunServer> {
    const { header, settings, initial } = run;
    const backlog = new Int32Array(new SharedArrayBuffer(4));
    const snapshot = packSnapshot({ state: initial, digest: startDigest(initial) });
    const workerData: ServerSetup = { address, header, settings, snapshot, backlog };
    const worker = new Worker(createRequire(import.meta.url).resolve('#dist/workers/serving.js'), {
      workerData,
      // Nearly all that the server allocates dies at once. Left alone, V8 would grow this space for minutes.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
    });
    const exited = new Promise((resolve) => worker.once('exit', resolve));
    const [start] = (await once(worker, 'message')) as [ServerStart];
    if ('refusal' in start) throw new InputError(start.refusal);

    const server = new RunServer(start.url, worker, backlog, exited);
    const subscription = run.frames$.subscribe((frame) => server.offer(frame));
    worker.on('error', (error) => {
      subscription.unsubscribe();
      warn(`the server failed, and the run goes on without it: ${messageOf(error)}`);
    });
    return server;
  }

  /** Tells the clients how the run ended (null: with an error), and stops. */
  async close(summary: RunSummary | null): Promise<void> {
    if (this.skipped !== null) this.send('snapshot', packSnapshot(this.skipped), this.skipped.digest);
    this.worker.postMessage({ kind: 'end', summary } satisfies ServerMessage);
    await this.exited;
  }

  private offer(frame: RunFrame): void {
    if (frame.stall !== null && !this.hasStalled) {
      this.hasStalled = true;
      this.worker.postMessage({ kind: 'stall', stall: frame.stall } satisfies ServerMessage);
    }
    this.tallies.push(tallyOf(frame));
    const backlog = Atomics.load(this.backlog, 0);
    if (backlog > (this.skipped === null ? MAX_BACKLOG : 0)) this.skipped = frame;
    else if (this.skipped !== null) this.send('snapshot', packSnapshot(frame), frame.digest);
    else this.send('step', packAlone(frame.events.map(encodeEvent)), frame.digest);
  }

  private send(kind: RunUpdate['kind'], bytes: Uint8Array<ArrayBuffer>, digest: string): void {
    const update: RunUpdate = { kind, bytes, digest, tallies: this.tallies, weight: bytes.length + UPDATE_WEIGHT };
    Atomics.add(this.backlog, 0, update.weight);
    this.worker.postMessage(update, [bytes.buffer]);
    this.tallies = [];
    this.skipped = null;
  }
}

function tallyOf({ events, state, conflicts, responseMs }: RunFrame): StepTally {
  let tasksFinished = 0;
  let waiting = state.x.length;
  for (const event of events) {
    if (event.type === 'task-finished') tasksFinished++;
    if (event.type !== 'moves') continue;
    const { actions } = event;
    for (let agent = 0; agent < actions.length; agent++) waiting -= +(actions[agent] !== Action.wait);
  }
  return { tasksFinished, waiting, rejected: conflicts.length > 0, holds: countHolds({ events, state }), responseMs };
}

function packSnapshot(snapshot: Snapshot): Uint8Array<ArrayBuffer> {
  return packAlone(encodeSnapshot(snapshot));
}

/** The packer reuses one buffer, so what is handed to another thread must be a copy. */
function packAlone(value: unknown): Uint8Array<ArrayBuffer> {
  return new Uint8Array(pack(value));
}
