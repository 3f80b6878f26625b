import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { hostname } from 'node:os';
import { InputError, messageOf } from '../domain/errors.js';

export type Route = (response: ServerResponse, request: IncomingMessage, query: URLSearchParams) => unknown;

/** Paths are matched whole and never reach the file system, so only what is listed here can be served. */
export type Routes = ReadonlyMap<string, Route>;

export interface Address {
  /** Default: loopback. */
  readonly host?: string;
  /** 0 lets the system choose. */
  readonly port: number;
}

export interface HttpServer {
  readonly url: string;
  close(): void;
}

export class BusyPortError extends InputError {}

const LOOPBACK = '127.0.0.1';
const MAX_CONNECTIONS = 1024;

const HEADERS = new Map([
  ['Content-Security-Policy', "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
  ['X-Content-Type-Options', 'nosniff'],
  ['Cache-Control', 'no-store'],
]);

export async function startServer({ host = LOOPBACK, port }: Address, routes: Routes): Promise<HttpServer> {
  const server = createServer(async (request, response) => {
    try {
      await answer(request, response, host, routes);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else sendText(response, 500, messageOf(error));
    }
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw listenError(error, host, port);
  });
  // Failing to accept one connection, for want of descriptors, is that client's problem.
  server.on('error', () => {});
  return {
    url: `http://${isIP(host) === 6 ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

export function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}

/** A web page can point its own name at our address and so read from us. It cannot do that with these names. */
export function isOwnName(hostHeader: string | undefined, boundTo: string): boolean {
  const name = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(hostHeader?.toLowerCase() ?? '');
  if (name === null) return false;
  const asked = name[1] ?? name[2];
  return isIP(asked) !== 0 || ['localhost', boundTo.toLowerCase(), hostname().toLowerCase()].includes(asked);
}

function answer(request: IncomingMessage, response: ServerResponse, host: string, routes: Routes): unknown {
  response.setHeaders(HEADERS);
  if (!isOwnName(request.headers.host, host)) {
    return sendText(response, 403, 'unknown Host: use localhost, an IP address or the name given to --host');
  }
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return sendText(response.setHeader('Allow', 'GET, HEAD'), 405, 'only GET and HEAD are served');
  }
  const [path, query] = (request.url ?? '').split('?', 2);
  const route = routes.get(path);
  return route ? route(response, request, new URLSearchParams(query)) : sendText(response, 404, 'not found');
}

function listenError(error: NodeJS.ErrnoException, host: string, port: number): InputError {
  if (error.code === 'EADDRINUSE') {
    return new BusyPortError(`port ${port} on ${host} is in use; name another, or 0 for any free port`);
  }
  const causes: Record<string, string> = {
    EACCES: 'permission denied',
    EADDRNOTAVAIL: 'it is not an address of this machine',
    ENOTFOUND: 'no such host',
  };
  return new InputError(`cannot listen on ${host} port ${port}: ${causes[error.code ?? ''] ?? error.message}`);
}
