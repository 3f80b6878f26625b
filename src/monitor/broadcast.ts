import type { ServerResponse } from 'node:http';
import { finished } from 'node:stream/promises';
import { sendText } from './http-server.js';

/** What a client is sent. Clients of one dialect share the bytes, so each message is encoded once. */
export interface Dialect {
  snapshot(): Uint8Array;
  latestStep(): Uint8Array;
}

interface Client {
  readonly response: ServerResponse;
  readonly dialect: Dialect;
  /** Whether it has missed steps, and so needs a snapshot before any more. */
  behind: boolean;
  /** How many batches it has been sent since its socket was last clear. */
  unsentBatches: number;
  /** How many heartbeats in a row have found it behind. */
  stalledBeats: number;
}

/** The steps since the last write, for the clients of one dialect that are not behind. */
interface Batch {
  readonly clients: Client[];
  readonly steps: Uint8Array[];
  bytes: number;
  /** Whether later steps were left out, so that a snapshot must follow. */
  isCut: boolean;
}

const MAX_CLIENTS = 256;
/** A write costs far more than a small step's bytes, so the more clients there are, the longer steps are gathered. */
const GATHER_MS_PER_CLIENT = 1;
/** A batch takes no more steps once its copies come to this. So the cost of clients does not grow with a run's speed. */
const MAX_BATCH_BYTES = 16 << 20;
/** With more than this unsent, a client misses steps. It is all that a stalled client can pin, besides one batch. */
const MAX_UNSENT_BYTES = 1 << 20;
const MAX_UNSENT_BATCHES = 256;
const HEARTBEAT_MS = 15_000;
const MAX_STALLED_BEATS = 4;
const FAREWELL_MS = 500;

export function serverSentEvent(name: string, data: string, id?: number): Buffer {
  return Buffer.from(`event: ${name}\ndata: ${data}\n${id === undefined ? '' : `id: ${id}\n`}\n`);
}

/** Server-sent events for any number of clients, none of whom is ever waited for. */
export class Broadcast {
  private readonly clients = new Set<Client>();
  private readonly batches = new Map<Dialect, Batch>();
  private flushTimer: NodeJS.Timeout | undefined;
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();

  add(response: ServerResponse, dialect: Dialect): void {
    if (this.clients.size >= MAX_CLIENTS) {
      sendText(response, 503, `there are already ${MAX_CLIENTS} event clients`);
      return;
    }
    response.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8', 'X-Accel-Buffering': 'no' });
    if (response.req.method === 'HEAD') {
      response.end();
      return;
    }
    const client: Client = { response, dialect, behind: true, unsentBatches: 0, stalledBeats: 0 };
    this.clients.add(client);
    response.on('close', () => this.clients.delete(client)).on('drain', () => client.behind && this.flushSoon());
    this.flushSoon();
  }

  sendStep(): void {
    for (const [dialect, batch] of this.batches) {
      batch.isCut ||= batch.bytes > Math.min(MAX_UNSENT_BYTES, MAX_BATCH_BYTES / batch.clients.length);
      if (batch.isCut) continue;
      const step = dialect.latestStep();
      batch.steps.push(step);
      batch.bytes += step.length;
    }
    if (this.batches.size > 0) this.flushSoon();
  }

  /** After steps that nobody was sent. */
  sendSnapshot(): void {
    for (const batch of this.batches.values()) batch.isCut = true;
    this.flushSoon();
  }

  /** Sends a last message, and gives it a moment to leave. */
  async end(farewell: Uint8Array): Promise<void> {
    clearInterval(this.heartbeat);
    this.flush();
    const endings = [...this.clients].map((client) => {
      if (client.behind) this.catchUp(client);
      return finished(client.response.end(farewell), { signal: AbortSignal.timeout(FAREWELL_MS) });
    });
    this.clients.clear();
    this.batches.clear();
    await Promise.allSettled(endings);
  }

  private flushSoon(): void {
    this.flushTimer ??= setTimeout(() => this.flush(), this.clients.size * GATHER_MS_PER_CLIENT);
  }

  /** Writes the batches and begins the next. Only here does a client catch up, so its snapshot and its steps meet. */
  private flush(): void {
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    for (const { clients, steps, isCut } of this.batches.values()) {
      const bytes = Buffer.concat(steps);
      for (const client of clients) this.send(client, bytes, isCut);
    }
    this.batches.clear();
    for (const client of this.clients) {
      if (client.behind && !client.response.writableNeedDrain) this.catchUp(client);
      if (client.behind) continue;
      const batch = this.batches.get(client.dialect) ?? { clients: [], steps: [], bytes: 0, isCut: false };
      this.batches.set(client.dialect, batch);
      batch.clients.push(client);
    }
  }

  private send(client: Client, bytes: Uint8Array, isCut: boolean): void {
    if (bytes.length === 0 && !isCut) return;
    const { response } = client;
    client.unsentBatches = response.writableNeedDrain ? client.unsentBatches + 1 : 0;
    client.behind = response.writableLength > MAX_UNSENT_BYTES || client.unsentBatches > MAX_UNSENT_BATCHES;
    if (client.behind) return;
    response.write(bytes);
    if (isCut) response.write(client.dialect.snapshot());
  }

  private catchUp(client: Client): void {
    client.behind = false;
    client.unsentBatches = 0;
    client.stalledBeats = 0;
    client.response.write(client.dialect.snapshot());
  }

  /** A comment keeps proxies from closing a quiet stream, and makes a vanished client's socket fail. */
  private beat(): void {
    for (const client of this.clients) {
      if (!client.behind) client.response.write(':\n\n');
      else if (++client.stalledBeats > MAX_STALLED_BEATS) client.response.destroy();
    }
  }
}
