// Times the viewer on a log in headless Chromium: node bench/viewer.mjs LOG. Set CHROMIUM to name the browser.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const SEEKS = 12;
const PLAY_MS = 4000;

const [log] = process.argv.slice(2);
const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
if (log === undefined || executablePath === undefined) {
  console.error('usage: node bench/viewer.mjs LOG, with chromium on PATH or in CHROMIUM');
  process.exit(2);
}

const cli = join(import.meta.dirname, '../dist/cli/main.js');
const server = spawn(process.execPath, [cli, 'view', log, '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
server.on('exit', (code) => code && process.exit(code));
const [url] = await once(server.stdout, 'data');
const browser = await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
try {
  await measure(await browser.newPage({ viewport: { width: 1440, height: 900 } }), String(url).trim());
} finally {
  await browser.close();
  server.kill();
}

async function measure(page, url) {
  const { size } = statSync(log);
  let fetched = 0;
  page.on('response', (response) => {
    if (response.status() === 206) fetched += Number(response.headers()['content-length']);
  });
  const share = () => `${(fetched / 1e6).toFixed(1)} MB of ${(size / 1e6).toFixed(1)} MB fetched`;

  await page.goto(url);
  const opened = await page.waitForFunction(() => document.querySelector('[data-time]') && performance.now());
  report('open', `${(await opened.jsonValue()).toFixed(0)} ms to the first picture, ${share()}`);
  await page.waitForFunction(() => !document.getElementById('conflict-count').textContent.includes('…'), null, {
    timeout: 600_000,
  });
  report('chart and conflicts', `${(await page.evaluate(() => performance.now())).toFixed(0)} ms, ${share()}`);

  const [first, last] = await page.$eval('#scrubber', ({ min, max }) => [Number(min), Number(max)]);
  // Multiples of the golden ratio spread the seeks evenly, each far from the one before.
  const targets = Array.from({ length: SEEKS }, (_, i) => first + Math.floor((((i + 1) * 0.618) % 1) * (last - first)));
  const seeks = [];
  for (const step of targets) seeks.push(await page.evaluate(seek, step));
  report('seek', spread(seeks));

  await page.selectOption('#speed', '20');
  for (const [label, keys] of [
    ['play, whole map', []],
    ['play, flow overlay', ['1']],
    ['play, zoomed in', ['0', '+', '+', '+', '+']],
  ]) {
    await page.evaluate(seek, Math.floor((first + last) / 2));
    for (const key of [...keys, ' ']) await page.keyboard.press(key);
    const { frames, steps } = await page.evaluate(watch, { ms: PLAY_MS });
    report(label, `frames ${spread(frames)}; ${((steps * 1000) / PLAY_MS).toFixed(1)} steps/s of 20`);
  }
  await page.keyboard.press('f');
  await page.evaluate(seek, first);
  const { frames, pictures } = await page.evaluate(watch, { ms: PLAY_MS, drag: [first, last] });
  report('scrub, end to end', `frames ${spread(frames)}; ${((pictures * 1000) / PLAY_MS).toFixed(1)} new pictures/s`);
}

/** In the page: the time until a step is on the screen. */
async function seek(step) {
  const startedAt = performance.now();
  Object.assign(document.getElementById('scrubber'), { value: step }).dispatchEvent(
    new Event('input', { bubbles: true }),
  );
  const { dataset } = document.querySelector('[data-time]');
  while (Number(dataset.time) !== step) await new Promise(requestAnimationFrame);
  return performance.now() - startedAt;
}

/** In the page: the times between frames, optionally while the scrubber is dragged. */
async function watch({ ms, drag }) {
  const { dataset } = document.querySelector('[data-time]');
  const scrubber = document.getElementById('scrubber');
  const frames = [];
  const shown = new Set();
  const startedAt = await new Promise(requestAnimationFrame);
  const from = Number(dataset.time);
  for (let now = startedAt; now - startedAt < ms; now += frames.at(-1)) {
    if (drag) {
      scrubber.value = drag[0] + ((drag[1] - drag[0]) * (now - startedAt)) / ms;
      scrubber.dispatchEvent(new Event('input', { bubbles: true }));
    }
    frames.push((await new Promise(requestAnimationFrame)) - now);
    shown.add(dataset.time);
  }
  return { frames, pictures: shown.size, steps: Number(dataset.time) - from };
}

function spread(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.floor((sorted.length - 1) * share)].toFixed(0);
  return `median ${at(0.5)} ms, p95 ${at(0.95)} ms, max ${at(1)} ms`;
}

function report(label, text) {
  console.log(`${label.padEnd(22)}${text}`);
}
