import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EventJson } from '../../src/events/event-json.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { Broadcast, serverSentEvent } from '../../src/monitor/broadcast.js';
import { startServer } from '../../src/monitor/http-server.js';
import { lmapf } from '../support/command.js';
import { runToEnd } from '../support/instances.js';
import { collectEvents, PATIENTLY, request, startServing } from '../support/serving.js';

const ENDLESS = ['run', '--serve', 0, '--steps', 1_000_000, '--threads', 1, '--json'];

test('a late client gets a snapshot, then exactly the events that it asked for, then the end', async () => {
  const { url, child, exited } = await startServing([...ENDLESS, '--pace', 20]);
  const everything = collectEvents(await request(`${url}events`));
  await expect.poll(() => everything.at(-1)?.data.step, PATIENTLY).toBeGreaterThan(5);
  const filtered = collectEvents(await request(`${url}events?type=task-finished,task-assigned`));
  await expect.poll(() => filtered.length, PATIENTLY).toBeGreaterThan(10);
  for (const query of ['type=move', 'types=moves'])
    expect((await request(`${url}events?${query}`)).statusCode).toBe(400);
  child.kill('SIGINT');
  const summary = JSON.parse((await exited).stdout);

  const instance = builtInInstance();
  const { frames } = await runToEnd(instance, { steps: summary.steps });
  const json = new EventJson(instance.grid);
  for (const [received, wanted] of [
    [everything, /./],
    [filtered, /^task-(finished|assigned)$/],
  ]) {
    await expect.poll(() => received.at(-1), PATIENTLY).toEqual({ name: 'end', data: { type: 'end', ...summary } });
    const events = frames.slice(received[0].data.step).flatMap((frame) => frame.events);
    expect(received.slice(1, -1)).toEqual(
      events.filter(({ type }) => wanted.test(type)).map((event) => ({ name: event.type, data: json.of(event) })),
    );
  }
  const { state, digest } = frames[filtered[0].data.step - 1];
  expect(filtered[0]).toMatchObject({
    name: 'snapshot',
    data: { x: [...state.x], y: [...state.y], goals: [...state.goals], tasksFinished: state.tasksFinished, digest },
  });
});

test('a hundred clients, half stalled and some vanishing, leave the digest as it is', async () => {
  const { url, child, exited } = await startServing(ENDLESS);
  const clients = await Promise.all(Array.from({ length: 100 }, () => request(`${url}events`)));
  const events = collectEvents(clients[0]);
  for (const client of clients.slice(1, 50)) client.resume();
  await expect.poll(() => events.length, PATIENTLY).toBeGreaterThan(500);
  for (const client of clients.slice(45, 55)) client.destroy();
  await expect.poll(() => events.length, PATIENTLY).toBeGreaterThan(3000);
  child.kill('SIGINT');
  const { stdout, stderr } = await exited;
  const { steps, digest } = JSON.parse(stdout);
  expect(stderr).not.toContain('warning');
  expect(lmapf(['run', '--steps', steps, '--threads', 1, '--json']).json.digest).toBe(digest);
});

test('a stalled client pins a bounded amount, and resumes from a snapshot', async () => {
  const broadcast = new Broadcast();
  const padding = 'x'.repeat(100_000);
  let step = 0;
  let served = null;
  const dialect = {
    snapshot: () => serverSentEvent('snapshot', JSON.stringify({ step })),
    latestStep: () => serverSentEvent('moves', JSON.stringify({ step, padding })),
  };
  const route = (response) => {
    served = response;
    broadcast.add(response, dialect);
  };
  const server = await startServer({ port: 0 }, new Map([['/', route]]));
  onTestFinished(() => server.close());
  const client = await request(server.url);
  while (step < 1000) {
    step++;
    broadcast.sendStep();
    await setImmediate();
    expect(served.writableLength).toBeLessThan(2_300_000);
  }

  const events = collectEvents(client);
  await expect.poll(() => events.at(-1), PATIENTLY).toEqual({ name: 'snapshot', data: { step: 1000 } });
  expect(events.length).toBeLessThan(500);
  for (const [i, { name, data }] of events.entries()) {
    if (name === 'moves') expect(data.step).toBe(events[i - 1].data.step + 1);
  }
  await broadcast.end(serverSentEvent('end', '{}'));
});

test('a hundred clients get one write for many steps, and a snapshot in place of more than can be copied', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const broadcast = new Broadcast();
  const dialect = { snapshot: () => Buffer.from('snapshot'), latestStep: vi.fn(() => Buffer.alloc(1000)) };
  const responses = Array.from({ length: 100 }, () =>
    Object.assign(new EventEmitter(), { req: {}, writeHead() {}, write: vi.fn() }),
  );
  for (const response of responses) broadcast.add(response, dialect);
  for (const steps of [0, 10, 5000]) {
    for (let step = 0; step < steps; step++) broadcast.sendStep();
    vi.advanceTimersByTime(100);
  }
  expect(responses[99].write.mock.calls.map(([bytes]) => bytes.length)).toEqual([8, 10_000, 168_000, 8]);
  expect(dialect.latestStep).toHaveBeenCalledTimes(178);
});
