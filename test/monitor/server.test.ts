import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { isOwnName } from '../../src/monitor/http-server.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { request, startServing } from '../support/serving.js';

function smallLog(...args) {
  const log = join(scratchFolder(), 'a.lmapf');
  lmapf(['run', '--steps', 3, '--planner', 'pibt', '--log', log, ...args]);
  return log;
}

test('view serves its page and the named log by range, on loopback, and nothing else', async () => {
  const log = smallLog();
  const bytes = readFileSync(log);
  const { url, child, exited } = await startServing(['view', log, '--port', 0]);
  const status = async (options) => (await request(url, options)).statusCode;
  const range = (value) => request(`${url}page/logs/0`, { headers: { Range: `bytes=${value}` } });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await text(await request(`${url}page/licences.txt`))).toMatch(/^uplot .*\n\nThe MIT License/m);

  writeFileSync(log.replace('a.lmapf', 'secret'), 'secret');
  lmapf(['run', '--steps', 5, '--log', log]);
  expect(await buffer(await request(`${url}page/logs/0`))).toEqual(bytes);
  expect(await buffer(await range('5-20'))).toEqual(bytes.subarray(5, 21));
  expect(await buffer(await range('100-99999999'))).toEqual(bytes.subarray(100));
  expect((await range(`${bytes.length}-`)).statusCode).toBe(416);
  for (const path of ['/page/logs/1', '/secret', '/page/logs/../secret', '/page/%2e%2e/index.js', '//', '/metrics']) {
    expect(await status({ path }), path).toBe(404);
  }
  expect(await status({ method: 'DELETE' })).toBe(405);
  expect(await status({ headers: { Host: 'other.example' } })).toBe(403);
  child.kill('SIGINT');
  expect((await exited).status).toBe(0);
});

test('only names that no web page controls are answered', () => {
  const answers = (host) => isOwnName(host, 'Lab.example');
  expect(['localhost:1', 'LOCALHOST', '127.0.0.1:80', '[::1]:80', 'lab.example:9'].every(answers)).toBe(true);
  expect([undefined, '', 'localhost.example', '127.0.0.1.example:80', 'a@localhost'].filter(answers)).toEqual([]);
});

test('a busy port is a clear error that leaves the log alone', async () => {
  const log = smallLog();
  const before = readFileSync(log);
  const { port } = new URL((await startServing(['view', log, '--port', 0])).url);
  for (const args of [
    ['view', log, '--port', port],
    ['run', '--serve', port, '--log', log],
  ]) {
    const stderr = `lmapf: port ${port} on 127.0.0.1 is in use; name another, or 0 for any free port\n`;
    expect(lmapf(args)).toMatchObject({ status: 2, stderr });
  }
  expect(readFileSync(log)).toEqual(before);
});

test('bad usage is refused before anything listens', () => {
  for (const [args, cause] of [
    [['view', 'missing.lmapf'], 'no such file'],
    [['view', import.meta.filename], 'not an lmapf log'],
    [['view', smallLog(), smallLog('--agents', 7)], 'and 7 agents'],
    [['run', '--serve', 'instance.json'], 'Name files before this option'],
    [['run', '--serve', 70000], 'from 0 to 65535'],
    [['run', '--host', 'localhost'], '--host needs --serve'],
    [['run', '--host', ''], 'host name or an IP address'],
  ]) {
    expect(lmapf(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  }
});
