import { get } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { startLmapf } from './command.js';

export const PATIENTLY = { timeout: 60_000, interval: 25 };

/** Starts a command that serves, and waits for its address. */
export async function startServing(args) {
  const started = startLmapf(args);
  const address = () => /http:\S+\//.exec(started.output.stdout + started.output.stderr)?.[0];
  await expect.poll(() => address() ?? started.child.exitCode, PATIENTLY).not.toBeNull();
  expect(address(), started.output.stderr).toBeDefined();
  return { ...started, url: address() };
}

/** A response that is not yet being read. Unlike `fetch`, this sends any path and any Host as given. */
export function request(url, options = {}) {
  return new Promise((resolve, reject) => {
    const sent = get(url, { agent: false, ...options }, (response) => resolve(response.on('error', () => {})));
    sent.on('error', reject);
    onTestFinished(() => void sent.destroy());
  });
}

/** The server-sent events of a response, added to the list as they arrive. */
export function collectEvents(response) {
  const events = [];
  let rest = '';
  response.setEncoding('utf8').on('data', (text) => {
    const messages = (rest + text).split('\n\n');
    rest = messages.pop();
    for (const message of messages) {
      const [, name, data] = /^event: (.*)\ndata: (.*)/.exec(message) ?? [];
      if (name) events.push({ name, data: JSON.parse(data) });
    }
  });
  return events;
}
