import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/command.js';
import { clientOf, startRedis, startWorker } from './redis-support.js';
import { eventually, expectGone, GATED, project } from './support.js';

/** A sweep of one gated run, which the first of two workers has begun. */
async function midRun(url) {
  const here = project();
  here.write('gated.mjs', GATED);
  here.spec({ planners: ['gated.mjs'] });
  const sweep = here.start('sweep', 'spec.json', '-o', 'out', '--redis', url);
  startWorker(here, url, '--lock', 2);
  await eventually(() => expect(here.began()).toHaveLength(1));
  startWorker(here, url, '--lock', 2);
  await eventually(() => expect(sweep.output.stderr).toContain('workers: 2'));
  return { ...here, sweep };
}

test.for(['its data', 'nothing'])(
  'a run that ends while Redis is away counts, when it comes back with %s',
  async (kept, context) => {
    // Loading is slowed so that the clients meet it.
    const slowly = ['--key-load-delay', 100_000, '--loading-process-events-interval-bytes', 1024];
    const settings = ['--dir', scratchFolder(), ...slowly];
    const redis = await startRedis(context, undefined, ...settings);
    const { sweep, began, openGate } = await midRun(redis.url);
    if (kept === 'its data') await clientOf(redis.url).save();
    redis.server.kill('SIGKILL');
    await once(redis.server, 'exit');
    openGate();
    await Promise.all([setTimeout(2500), eventually(() => began()[0].forEach(expectGone))]);
    await startRedis(context, redis.port, ...settings);
    expect((await sweep.exited).status).toBe(0);
    expect(began()).toHaveLength(1);
  },
);

test('a run that outlasts a frozen Redis gets its lock back, and is not begun again', async (context) => {
  const { server, url } = await startRedis(context);
  const { sweep, began, openGate } = await midRun(url);
  server.kill('SIGSTOP');
  await setTimeout(2500);
  server.kill('SIGCONT');
  // Past the workers' rest, after which the idle one would take a waiting job.
  await setTimeout(6000);
  openGate();
  expect((await sweep.exited).status).toBe(0);
  expect(began()).toHaveLength(1);
});

test.for([
  ['instance', /:instance:/],
  ['job', /built-in:[\da-f]{32}$/],
  ['list of waiting jobs', /:wait$/],
])('an evicted %s is sent again', async ([, pattern], context) => {
  const { url } = await startRedis(context);
  const { spec, start } = project();
  spec({});
  const sweep = start('sweep', 'spec.json', '-o', 'out', '--redis', url);
  await eventually(() => expect(sweep.output.stderr).toContain('waiting for `lmapf worker`'));
  const client = clientOf(url);
  expect(await client.del((await client.keys('*')).filter((key) => pattern.test(key)))).toBe(1);
  start('worker', '--redis', url);
  expect((await sweep.exited).status).toBe(0);
});

test('a worker leaves what is too large for it to a larger one, and it fails only when there is none', async (context) => {
  const { url } = await startRedis(context);
  const { spec, start, rows } = project();
  spec({ seeds: [0, 1] });
  const small = start('worker', '--redis', url, '--memory', 100);
  expect((await start('sweep', 'spec.json', '-o', 'out', '--redis', url).exited).status).toBe(1);
  expect(rows('out')[1].error).toMatch(/^no worker has enough memory: 4 agents .* budget is 100 MB/);

  const sweep = start('sweep', 'spec.json', '-o', 'out', '--redis', url);
  await eventually(() => expect(small.output.stderr.match(/left for a worker with more than 100 MB/g)).toHaveLength(4));
  start('worker', '--redis', url, '--memory', 1000);
  expect((await sweep.exited).status).toBe(0);
});
