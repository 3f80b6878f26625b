import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../domain/errors.js';
import { EVENT_TYPES, type EventType } from '../events/events.js';
import type { Stall } from '../events/folds/stalls.js';
import type { RunSummary } from '../runs/run.js';
import { ANALYSIS_PATH, LIVE_PATH } from '../viewer/protocol.js';
import { Broadcast, serverSentEvent } from './broadcast.js';
import { type HttpServer, type Routes, sendText, startServer } from './http-server.js';
import { RunMetrics } from './metrics.js';
import { pageRoutes } from './page-routes.js';
import { RunMirror } from './run-mirror.js';
import type { RunUpdate, ServerMessage, ServerSetup, ServerStart } from './run-server.js';

const BATCH_MS = 3;

const port = parentPort as MessagePort;
const { address, header, settings, snapshot, backlog } = workerData as ServerSetup;
const mirror = new RunMirror(header, snapshot);
const broadcast = new Broadcast();
const metrics = new RunMetrics(
  { instance_name: header.instance.name, planner: settings.planner, seed: String(settings.seed) },
  header.instance.starts.length,
);
let stall: Stall | null = null;

try {
  follow(await startServer(address, routes()));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  port.postMessage({ refusal: error.message } satisfies ServerStart);
}

function routes(): Routes {
  return pageRoutes({ live: true, logs: [] })
    .set(`/${LIVE_PATH}`, (response) => broadcast.add(response, mirror.pageDialect()))
    .set(`/${ANALYSIS_PATH}`, (response, _request, query) => {
      const analysis = mirror.analyst.report(stall);
      const [lost, traffic] = [analysis.lost, analysis.traffic].map((map) =>
        query.has('heat') ? Array.from(map) : [],
      );
      response.setHeader('Content-Type', 'application/json').end(JSON.stringify({ ...analysis, lost, traffic }));
    })
    .set('/metrics', async (response) => {
      metrics.read(mirror.analyst.jams, stall);
      response.setHeader('Content-Type', metrics.registry.contentType).end(await metrics.registry.metrics());
    })
    .set('/events', (response, _request, query) => {
      const strayName = [...query.keys()].find((name) => name !== 'type');
      if (strayName !== undefined) return sendText(response, 400, `unknown parameter "${strayName}"; use ?type=A,B`);
      const asked = query.getAll('type').flatMap((list) => list.split(','));
      const stray = asked.find((type) => !EVENT_TYPES.includes(type as EventType));
      if (stray !== undefined)
        return sendText(response, 400, `no event type "${stray}"; use ${EVENT_TYPES.join(', ')}`);
      const types = EVENT_TYPES.filter((type) => asked.length === 0 || asked.includes(type));
      broadcast.add(response, mirror.jsonDialect(types));
    });
}

function follow(server: HttpServer): void {
  const queue: ServerMessage[] = [];
  // Between batches, requests are answered.
  const takeBatch = (): void => {
    const until = performance.now() + BATCH_MS;
    do {
      const message = queue.shift() as ServerMessage;
      if (message.kind === 'end') void end(server, message.summary);
      else if (message.kind === 'stall') stall = message.stall;
      else apply(message);
    } while (queue.length > 0 && performance.now() < until);
    if (queue.length > 0) setImmediate(takeBatch);
  };
  port.on('message', (message: ServerMessage) => {
    if (queue.push(message) === 1) setImmediate(takeBatch);
  });
  port.postMessage({ url: server.url } satisfies ServerStart);
  giveWayToRun();
}

function apply({ kind, bytes, digest, tallies, weight }: RunUpdate): void {
  for (const tally of tallies) metrics.count(tally);
  if (kind === 'step') {
    mirror.advance(bytes, digest);
    broadcast.sendStep();
  } else {
    mirror.skipTo(bytes);
    broadcast.sendSnapshot();
  }
  Atomics.sub(backlog, 0, weight);
}

async function end(server: HttpServer, summary: RunSummary | null): Promise<void> {
  await broadcast.end(serverSentEvent('end', JSON.stringify({ type: 'end', status: 'failed', ...summary })));
  server.close();
  port.close();
}

/** Where cores are short, the run comes first. Only on Linux does a priority belong to one thread. */
function giveWayToRun(): void {
  try {
    if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + 5));
  } catch {
    // A sandbox may forbid it, and the server works without.
  }
}
