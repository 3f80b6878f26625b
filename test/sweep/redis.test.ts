import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { Queue } from 'bullmq';
import { expect, onTestFinished, test } from 'vitest';
import { parseRedisUrl } from '../../src/sweep/redis/address.js';
import { BUILT_IN_QUEUE, PREFIX } from '../../src/sweep/redis/tickets.js';
import { startLmapf } from '../support/command.js';
import { freePort, listen, startRedis, startWorker } from './redis-support.js';
import { eventually, expectGone, GATED, outcomesOf, project } from './support.js';

test('with one of two workers killed mid-run, every run appears once, as in a local sweep', async (context) => {
  const { url } = await startRedis(context);
  const here = project();
  const { spec, write, start, sweep, began, openGate, rows, path } = here;
  write('gated.mjs', GATED);
  spec({ instances: ['a.json', 'b.json'], planners: ['gated.mjs', 'pibt', 'tfo'] });
  const spread = start('sweep', 'spec.json', '-o', 'spread', '--redis', url);
  await eventually(() => expect(spread.output.stderr).toContain('waiting for `lmapf worker`'));
  // The instances now reach the workers through Redis or not at all.
  renameSync(path('floor.map'), path('hidden.map'));

  const victim = startWorker(here, url, '--lock', 3);
  await eventually(() => expect(began()).toHaveLength(1));
  const [orphans] = began();
  const survivor = startWorker(here, url, '--lock', 3);
  await eventually(() => expect(began()).toHaveLength(2));
  victim.child.kill('SIGKILL');
  await eventually(() => orphans.forEach(expectGone));
  openGate();
  expect((await spread.exited).status).toBe(0);
  expect(began()).toHaveLength(3);
  survivor.child.kill('SIGTERM');
  expect((await survivor.exited).status).toBe(0);

  renameSync(path('hidden.map'), path('floor.map'));
  expect(sweep('local').json.finished).toBe(6);
  expect(outcomesOf(rows('spread'))).toEqual(outcomesOf(rows('local')));
});

test('a step that outlasts the lock keeps it, and a sweep restarted meanwhile collects the run', async (context) => {
  const { url } = await startRedis(context);
  const here = project();
  const { spec, write, start, sweep, began, openGate } = here;
  write('gated.mjs', GATED);
  spec({ planners: ['gated.mjs'] });
  const first = start('sweep', 'spec.json', '-o', 'out', '--redis', url);
  // The second slot would take the job again if its lock lapsed.
  const worker = startWorker(here, url, '--lock', 3, '--jobs', 2);
  await eventually(() => expect(began()).toHaveLength(1));
  first.child.kill('SIGKILL');
  await setTimeout(6000);
  openGate();
  await eventually(() => expect(worker.output.stderr).toMatch(/: \d+ tasks/));
  expect(sweep('out', '--redis', url).json).toMatchObject({ finished: 1 });
  expect(began()).toHaveLength(1);
});

test('a stopped worker hands its run back, and a sweep outlives a Redis that loses its data', async (context) => {
  const redis = await startRedis(context);
  const here = project();
  const { spec, write, start, began, openGate } = here;
  write('gated.mjs', GATED);
  spec({ planners: ['gated.mjs'] });
  const sweep = start('sweep', 'spec.json', '-o', 'out', '--redis', redis.url);
  const worker = startWorker(here, redis.url);
  await eventually(() => expect(began()).toHaveLength(1));
  worker.child.kill('SIGTERM');
  expect(await worker.exited).toMatchObject({ status: 0, stderr: expect.stringContaining('handed back') });

  redis.server.kill('SIGKILL');
  await eventually(() => expect(sweep.output.stderr).toContain('lost Redis'));
  await startRedis(context, redis.port);
  openGate();
  startWorker(here, redis.url);
  expect((await sweep.exited).status).toBe(0);
});

test('a worker runs no planner that it was not started with', async (context) => {
  const { url, port } = await startRedis(context);
  const { spec, write, start, began, rows, path } = project();
  write('gated.mjs', GATED);
  spec({ planners: ['gated.mjs', 'pibt'] });
  start('worker', '--redis', url);
  const sweep = start('sweep', 'spec.json', '-o', 'out', '--redis', url);

  const queue = new Queue(BUILT_IN_QUEUE, { connection: { host: '127.0.0.1', port }, prefix: PREFIX });
  const instance = { name: 'a', content: 'none', agents: 1, freeCells: 1 };
  const { id } = await queue.add('run', {
    label: 'x',
    planner: path('gated.mjs'),
    instance,
    options: { steps: 1, seed: 0 },
  });
  await eventually(async () => expect((await queue.getJob(id)).returnvalue.error).toContain('not started with'));
  await queue.close();

  expect((await sweep.exited).status).toBe(1);
  expect(rows('out')).toMatchObject([{ error: expect.stringContaining('no worker has') }, { status: 'finished' }]);
  expect(began()).toEqual([]);
});

test('an unreachable Redis is a clear error that keeps the password out', async () => {
  const { spec, start } = project();
  spec({});
  const closed = await freePort();
  const silent = await listen();
  onTestFinished(() => void silent.server.close());
  const cases = [
    [`redis://:secret@127.0.0.1:${closed}`, `cannot reach Redis at 127.0.0.1:${closed}: connect ECONNREFUSED`],
    [`redis://:secret@127.0.0.1:${silent.port}`, 'no answer in 4 s'],
    [`http://:secret@127.0.0.1:${closed}`, '--redis needs a URL'],
  ];
  const check = async (command, [url, message]) => {
    const { status, stderr } = await start(...command, '--redis', url).exited;
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/secret|\n\s+at /);
  };
  const commands = [['worker'], ['sweep', 'spec.json', '-o', 'out']];
  await Promise.all(commands.flatMap((command) => cases.map((example) => check(command, example))));
});

test('a wrong password is named as the cause', async (context) => {
  const { port } = await startRedis(context, undefined, '--requirepass', 'right');
  const refused = await project().start('worker', '--redis', `redis://:wrong@127.0.0.1:${port}`).exited;
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('WRONGPASS') });
});

test('a user without admin rights signs in by URL or environment, and counts the workers of one database', async (context) => {
  const password = '50%#a/b?c@d';
  const user = ['--user', 'lab', 'on', `>${password}`, '~lmapf:*', '+@all', '-@dangerous', '-client'];
  const { port } = await startRedis(context, undefined, '--requirepass', 'other', ...user);
  const { spec, start } = project();
  spec({});
  const env = { ...process.env, LMAPF_REDIS_PASSWORD: password };
  const worker = (database) => startLmapf(['worker', '--redis', `redis://lab@127.0.0.1:${port}/${database}`], { env });
  const stranger = worker(2);
  await eventually(() => expect(stranger.output.stderr).toContain('taking runs'));
  const sweep = start('sweep', 'spec.json', '-o', 'out', '--redis', `redis://lab:${password}@127.0.0.1:${port}/1`);
  await eventually(() => expect(sweep.output.stderr).toContain('waiting for `lmapf worker`'));
  worker(1);
  expect(await sweep.exited).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/NOPERM|warning/) });
});

test.for([
  ['redis://:a%23b@host', { password: 'a#b' }],
  ['redis://me:a:b@host:1/2?family=6', { username: 'me', password: 'a:b', tls: undefined }],
  ['REDISS://host', { tls: { servername: 'host' } }],
  ['rediss://[::1]', { tls: { servername: undefined } }],
])('the URL %s gives %j', ([url, options]) => {
  expect(parseRedisUrl(url).options).toMatchObject(options);
});

test('rediss:// names the server in its handshake', async () => {
  const names = [];
  const SNICallback = (name, answer) => answer(new Error(`no certificate for name ${names.push(name)}`));
  const server = createServer({ SNICallback }).listen(0, 'localhost');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  await project().start('worker', '--redis', `rediss://localhost:${server.address().port}`).exited;
  expect(names).toEqual(['localhost']);
});
