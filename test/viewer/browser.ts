import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findOnPath, needs } from '../support/environment.js';
import { PATIENTLY, startServing } from '../support/serving.js';

const executablePath = findOnPath('chromium', 'chromium-browser', 'google-chrome');
let browser = null;

afterAll(() => browser?.close());

/** Starts a command that serves the page, and opens it. The test fails if the page throws or asks another origin. */
export async function openPage(context, args, hash = '') {
  needs(context, executablePath, 'Chromium on PATH');
  browser ??= await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
  const served = await startServing(args);
  const page = await browser.newPage({ viewport: { width: 1100, height: 700 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => request.url().startsWith(served.url) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(served.url + hash);
  await page.waitForSelector('[data-time]');
  return { page, served, ...probesOf(page) };
}

export function eventually(read) {
  return expect.poll(read, PATIENTLY);
}

function probesOf(page) {
  const canvasOf = (pane) => page.locator('#panes canvas').nth(pane);
  const time = async () => Number(await canvasOf(0).getAttribute('data-time'));
  return {
    time,
    showing: (step) => eventually(time).toBe(step),
    text: (selector) => page.locator(selector).first().innerText(),
    /** The colour drawn at each point, given in cells. */
    colours: (points, pane = 0) =>
      canvasOf(pane).evaluate((canvas, given) => {
        const [left, top, scale] = canvas.dataset.camera.split(' ').map(Number);
        return given.map(([x, y]) => {
          const { data } = canvas.getContext('2d').getImageData(left + x * scale, top + y * scale, 1, 1);
          return `#${[...data.subarray(0, 3)].map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
        });
      }, points),
    camera: async () => (await canvasOf(0).getAttribute('data-camera')).split(' ').map(Number),
    async clickCell(x, y) {
      const [left, top, scale] = (await canvasOf(0).getAttribute('data-camera')).split(' ').map(Number);
      await canvasOf(0).click({ position: { x: left + (x + 0.5) * scale, y: top + (y + 0.5) * scale } });
    },
  };
}

/** A point of a cell that an agent's body covers and its number does not. */
export function bodyAt(x, y) {
  return [x + 0.5, y + 0.76];
}

/** A point of a cell that no agent or arrow covers. */
export function groundAt(x, y) {
  return [x + 0.08, y + 0.08];
}

/** `bodyAt` for every agent of a state. */
export function bodiesIn({ x, y }) {
  return Array.from(x, (_, agent) => bodyAt(x[agent], y[agent]));
}
