import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/command.js';
import { findOnPath, needs } from '../support/environment.js';
import { eventually, GATED } from './support.js';

export async function listen() {
  const server = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: server.address().port };
}

export async function freePort() {
  const { server, port } = await listen();
  await once(server.close(), 'close');
  return port;
}

export async function startRedis(context, port, ...settings) {
  const binary = findOnPath('redis-server');
  needs(context, binary, 'redis-server');
  port ??= await freePort();
  const server = spawn(binary, ['--bind', '127.0.0.1', '--port', port, '--save', '', ...settings], {
    cwd: scratchFolder(),
  });
  onTestFinished(() => void server.kill('SIGKILL'));
  let output = '';
  server.stdout.on('data', (data) => {
    output += data;
  });
  await eventually(() => expect(output).toContain('Ready to accept connections'));
  return { server, port, url: `redis://127.0.0.1:${port}` };
}

/** A worker with its own copy of the gated planner, under another name. */
export function startWorker({ write, start }, url, ...flags) {
  write('elsewhere/copy.mjs', GATED);
  return start('worker', '--redis', url, '--jobs', 1, '--planner', 'elsewhere/copy.mjs', ...flags);
}

/** A client for the test's own looks into its Redis. */
export function clientOf(url) {
  const client = new Redis(url).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}
