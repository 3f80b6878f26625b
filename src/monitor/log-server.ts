import { type FileHandle, open } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ServedLog } from '../viewer/protocol.js';
import { type Address, type HttpServer, type Route, sendText, startServer } from './http-server.js';
import { pageRoutes } from './page-routes.js';

const BLOCK_BYTES = 1 << 20;

/** Serves the page and these logs. Each is opened once, so a run that replaces it cannot mix two logs in a page. */
export async function serveLogs(paths: readonly string[], address: Address): Promise<HttpServer> {
  const files: FileHandle[] = [];
  const closeFiles = (): void => void Promise.allSettled(files.map((file) => file.close()));
  try {
    const logs: ServedLog[] = [];
    for (const [index, path] of paths.entries()) {
      files.push(await open(path));
      logs.push({ name: basename(path), size: (await files[index].stat()).size, path: `page/logs/${index}` });
    }
    const routes = pageRoutes({ live: false, logs });
    for (const [index, log] of logs.entries()) routes.set(`/${log.path}`, rangeRoute(files[index], log.size));
    const server = await startServer(address, routes);
    return {
      url: server.url,
      close(): void {
        server.close();
        closeFiles();
      },
    };
  } catch (error) {
    closeFiles();
    throw error;
  }
}

function rangeRoute(file: FileHandle, size: number): Route {
  return (response, request) => {
    // HTTP lets a server answer any other form of range with the whole file.
    const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '');
    const start = Number(range?.[1] ?? 0);
    const end = range?.[2] ? Math.min(size, Number(range[2]) + 1) : size;
    if (start >= end) return sendText(response.setHeader('Content-Range', `bytes */${size}`), 416, 'no such bytes');
    response.writeHead(range ? 206 : 200, {
      'Content-Type': 'application/octet-stream',
      'Content-Length': end - start,
      'Accept-Ranges': 'bytes',
      ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
    });
    return request.method === 'HEAD' ? response.end() : pipeline(blocksOf(file, start, end), response);
  };
}

async function* blocksOf(file: FileHandle, start: number, end: number): AsyncGenerator<Uint8Array> {
  for (let position = start; position < end; ) {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(Math.min(BLOCK_BYTES, end - position)), { position });
    if (bytesRead === 0) throw new Error('the log has shrunk');
    yield buffer.subarray(0, bytesRead);
    position += bytesRead;
  }
}
