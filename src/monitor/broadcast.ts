import type { ServerResponse } from 'node:http';
import { finished } from 'node:stream/promises';
import { sendText } from './http-server.js';

/** What one client is sent. Clients share the bytes, so each message is encoded once. */
export interface Dialect {
  snapshot(): Uint8Array;
  latestStep(): Uint8Array;
}

interface Client {
  readonly response: ServerResponse;
  readonly dialect: Dialect;
  /** Whether it has missed steps, and so needs a snapshot before any more. */
  behind: boolean;
  /** How many steps it has been sent since its socket was last clear. */
  unsentSteps: number;
  /** How many heartbeats in a row have found it behind. */
  stalledBeats: number;
}

const MAX_CLIENTS = 256;
/** With more than this unsent, a client misses steps. It is all that a stalled client can pin, besides one message. */
const MAX_UNSENT_BYTES = 1 << 20;
/** Each queued write costs far more than a small step's bytes. */
const MAX_UNSENT_STEPS = 256;
const HEARTBEAT_MS = 15_000;
const MAX_STALLED_BEATS = 4;
const FAREWELL_MS = 500;

export function serverSentEvent(name: string, data: string, id?: number): Buffer {
  return Buffer.from(`event: ${name}\ndata: ${data}\n${id === undefined ? '' : `id: ${id}\n`}\n`);
}

/** Server-sent events for any number of clients, none of whom is ever waited for. */
export class Broadcast {
  private readonly clients = new Set<Client>();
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
    const client: Client = { response, dialect, behind: true, unsentSteps: 0, stalledBeats: 0 };
    this.clients.add(client);
    response.on('close', () => this.clients.delete(client)).on('drain', () => this.catchUp(client));
    this.catchUp(client);
  }

  sendStep(): void {
    for (const client of this.clients) {
      const { writableNeedDrain, writableLength } = client.response;
      client.unsentSteps = writableNeedDrain ? client.unsentSteps + 1 : 0;
      client.behind ||= writableLength > MAX_UNSENT_BYTES || client.unsentSteps > MAX_UNSENT_STEPS;
      if (client.behind) continue;
      const bytes = client.dialect.latestStep();
      if (bytes.length > 0) client.response.write(bytes);
    }
  }

  /** After steps that nobody was sent. */
  sendSnapshot(): void {
    for (const client of this.clients) {
      client.behind = true;
      if (!client.response.writableNeedDrain) this.catchUp(client);
    }
  }

  /** Sends a last message, and gives it a moment to leave. */
  async end(farewell: Uint8Array): Promise<void> {
    clearInterval(this.heartbeat);
    const endings = [...this.clients].map((client) => {
      this.catchUp(client);
      return finished(client.response.end(farewell), { signal: AbortSignal.timeout(FAREWELL_MS) });
    });
    this.clients.clear();
    await Promise.allSettled(endings);
  }

  private catchUp(client: Client): void {
    if (!client.behind) return;
    client.behind = false;
    client.unsentSteps = 0;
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
