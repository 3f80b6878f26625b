import { readFileSync, statSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { FLOW_UNIT } from '../../src/domain/ocpg.js';
import { randomStream } from '../../src/domain/random.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { settingsOf } from '../../src/runs/options.js';
import { COLOURS, RAMPS } from '../../src/viewer/draw/palette.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { runToEnd } from '../support/instances.js';
import { plainLosses } from '../support/losses.js';
import { bodiesIn, bodyAt, eventually, groundAt, openPage } from './browser.js';
import { scriptedLog, YARD } from './logs.js';

const { floor, obstacle, moving, slowed, held, muted, alert, ink } = COLOURS;

/** Large enough that the built-in warehouse's agents bear numbers, and not arrowheads that would cover `bodyAt`. */
const ROOMY = { width: 1750, height: 1100 };

const view = (context, paths, hash) => openPage(context, ['view', ...paths, '--port', 0], hash);

/** By what each agent of the built-in warehouse lost in the 30 steps up to this one. */
function coloursOf(frames, step) {
  const losses = plainLosses(builtInInstance(), frames.slice(0, step)).filter((loss) => loss.step > step - 30);
  return Array.from(frames[0].state.x, (_, agent) => {
    const lost = losses.reduce((sum, loss) => sum + (loss.agent === agent ? loss.lost : 0), 0);
    return lost >= 23 ? held : lost >= 10 ? slowed : moving;
  });
}

async function drop(page, name, bytes, shiftKey = false) {
  await page.evaluate(
    ([fileName, numbers, shift]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(numbers)], fileName));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, shiftKey: shift, bubbles: true }));
    },
    [name, [...bytes], shiftKey],
  );
}

test('plays, steps and seeks a run, with every agent drawn where the run had it', async (context) => {
  const log = join(scratchFolder(), 'run.lmapf');
  const { frames } = await runToEnd(builtInInstance(), { steps: 260, log });
  const { page, showing, colours, time, text } = await view(context, [log], '#step=205');
  await page.setViewportSize(ROOMY);
  const expectStep = async (step) => {
    await showing(step);
    await eventually(() => colours(bodiesIn(frames[step - 1].state))).toEqual(coloursOf(frames, step));
    expect(await text('figcaption')).toContain(`${frames[step - 1].state.tasksFinished.toLocaleString('en')} task`);
  };
  await expectStep(205);
  for (const [key, step] of [
    ['ArrowRight', 206],
    ['Shift+ArrowLeft', 196],
    ['PageUp', 96],
    ['End', 260],
  ]) {
    await page.keyboard.press(key);
    await expectStep(step);
  }
  await page.locator('#scrubber').fill('100');
  await expectStep(100);
  await eventually(() => page.url()).toContain('#step=100');

  await page.keyboard.press('Space');
  await eventually(async () => (await time()) % 1).toBeGreaterThan(0);
  for (let presses = 0; presses < 4; presses++) await page.keyboard.press('ArrowUp');
  await eventually(() => page.inputValue('#speed')).toBe('200');
  await expectStep(260);

  const { width } = await page.locator('.u-over').boundingBox();
  await page.locator('.u-over').click({ position: { x: width / 2, y: 20 } });
  await expectStep(130);
});

test('draws an agent between its cells while it moves', async (context) => {
  const { page, colours } = await view(context, [await scriptedLog('a.lmapf', ['E..'])]);
  await page.selectOption('#speed', '0.5');
  await page.keyboard.press('Space');
  await eventually(() => colours([[1, 0.76]])).toEqual([muted]);
  await eventually(() => colours([[1, 0.76], bodyAt(1, 0)])).toEqual([floor, muted]);
});

test('pans, zooms and fits', async (context) => {
  const { page, camera, colours } = await view(context, [await scriptedLog('a.lmapf', ['E..'])]);
  const fitted = await camera();
  await page.mouse.move(400, 300);
  await page.mouse.down();
  await page.mouse.move(430, 320);
  await page.mouse.up();
  await eventually(camera).toEqual([expect.closeTo(fitted[0] + 30), expect.closeTo(fitted[1] + 20), fitted[2]]);
  await page.mouse.wheel(0, 200);
  await eventually(async () => (await camera())[2]).toBeLessThan(fitted[2]);
  expect(await colours([bodyAt(4, 0), groundAt(3, 2), groundAt(2, 2)])).toEqual([moving, obstacle, floor]);
  await page.keyboard.press('f');
  await eventually(camera).toEqual(fitted);
});

test('a click shows the goal, trail, history and OCPG, and the URL keeps it', async (context) => {
  // From (0,0) to (2,1): half of the flow passes (1,0) and (0,1), and three quarters (1,1).
  const firstEvents = [
    { type: 'task-assigned', step: 1, agent: 0, task: 7, errands: [10] },
    { type: 'ocpg-updated', step: 1, agent: 0, ocpg: { start: 0, exits: Uint8Array.of(3, 3, 1, 2, 1, 0) } },
  ];
  const log = await scriptedLog('a.lmapf', ['E..', 'E..'], { firstEvents });
  const { page, colours, clickCell, text, showing } = await view(context, [log], '#step=2');
  await showing(2);
  await clickCell(2, 0);
  await eventually(() => text('#history')).toMatch(/gets an OCPG of 6 cells\s+1\s+gets task 7, to \(2,1\)/);
  expect(await text('#agent-facts')).toMatch(/At\s+\(2,0\)\s+Goal\s+\(2,1\)/);
  const [goal, trail, outside, ...shades] = await colours([
    [2.5, 1.5],
    [1, 0.5],
    ...[groundAt(3, 1), groundAt(0, 0), groundAt(1, 1), groundAt(0, 1)],
  ]);
  expect([goal, trail, outside, shades[0]]).toEqual([ink, ink, floor, RAMPS.green.at(-1)]);
  expect([...new Set(shades)].sort()).toEqual(shades);

  await eventually(() => page.url()).toContain('#step=2&agent=0');
  await page.reload();
  await eventually(() => text('#agent-facts')).toMatch(/At\s+\(2,0\)/);
  await page.keyboard.press('Escape');
  await eventually(() => colours([groundAt(0, 0)])).toEqual([floor]);
});

test('shades flow, contraflow and traffic, each with a legend', async (context) => {
  // One agent's worth each way between (1,1) and (2,1).
  const flow = { type: 'flow-delta', step: 1, edges: [9 * 4, 10 * 4 + 2], amounts: [FLOW_UNIT, FLOW_UNIT] };
  const log = await scriptedLog('a.lmapf', ['E..', 'E..'], { firstEvents: [flow] });
  const { page, colours, text } = await view(context, [log], '#step=2');
  const hot = RAMPS.heat.at(-1);
  for (const [key, legend, expected] of [
    ['1', 'Flow, mostly → or ↓', [RAMPS.blue.at(-1), RAMPS.orange.at(-1), floor]],
    ['2', 'Contraflow', [hot, hot, floor]],
    ['4', 'Agents entering each cell', [floor, floor, RAMPS.blue.at(-1)]],
  ]) {
    await page.keyboard.press(key);
    await eventually(() => colours([groundAt(1, 1), groundAt(2, 1), groundAt(2, 0)])).toEqual(expected);
    expect(await text('#legend')).toContain(legend);
  }
});

test('lists rejected moves and real conflicts, and jumps to each', async (context) => {
  const log = await scriptedLog('a.lmapf', ['EW.', '!EW.', ...Array(120).fill('...'), 'EW.', 'W..']);
  const { page, colours, showing } = await view(context, [log]);
  await eventually(() => page.locator('#conflicts span').allInnerTexts()).toEqual([
    'rejected: agents 0 and 1 are both at (2,0)',
    'agents 0 and 1 are both at (2,0)',
  ]);
  await page.locator('#conflicts button').last().click();
  await showing(123);
  await eventually(() => colours([[2.5, 0.5]])).toEqual([alert]);
  await page.keyboard.press('p');
  await showing(2);
  expect(await colours([[2.5, 0.5]])).toEqual([alert]);
  await page.keyboard.press('ArrowRight');
  await showing(3);
  expect(await colours([[2.5, 0.5]])).toEqual([floor]);
});

test('draws headings', async (context) => {
  const log = await scriptedLog('a.lmapf', ['R..'], { headings: Uint8Array.of(0, 0, 0) });
  const { page, colours, showing } = await view(context, [log]);
  const eastAndSouth = [
    [0.7, 0.5],
    [0.5, 0.7],
  ];
  expect(await colours(eastAndSouth)).toEqual([floor, moving]);
  await page.keyboard.press('ArrowRight');
  await showing(1);
  expect(await colours(eastAndSouth)).toEqual([muted, floor]);
});

test('shows two logs in step, marks who differs and jumps to the first divergence', async (context) => {
  const same = Array(110).fill('...');
  const logs = [await scriptedLog('a.lmapf', [...same, 'E.E']), await scriptedLog('b.lmapf', [...same, 'E.N'])];
  const { page, colours, showing, text } = await view(context, logs);
  await eventually(() => text('#divergences')).toMatch(/A: agent 2 goes east to \(1,3\)\nB: agent 2 goes north/);
  expect(await text('#apart')).toBe('0 agents apart');
  await page.keyboard.press('x');
  await showing(111);
  await page.keyboard.press('Escape');
  await eventually(() => colours([bodyAt(1, 0), bodyAt(1, 3), bodyAt(0, 2)], 0)).toEqual([muted, muted, floor]);
  expect(await colours([bodyAt(1, 0), bodyAt(1, 3), bodyAt(0, 2)], 1)).toEqual([muted, floor, muted]);
  // A diamond's tip reaches past a circle.
  expect(
    await colours([
      [1.09, 0.5],
      [1.09, 3.5],
    ]),
  ).toEqual([floor, muted]);
  expect(await text('#apart')).toBe('1 agent apart');
});

test('opens dropped logs, keeps their names as text, and survives what is no log', async (context) => {
  const markup = '<img src=x onerror=alert(1)>';
  const other = readFileSync(await scriptedLog('b.lmapf', ['S..'], { instance: { ...YARD, name: markup } }));
  const { page, colours, text } = await view(context, [await scriptedLog('a.lmapf', ['E..', 'E..'])]);
  await drop(page, 'notes.txt', Buffer.from('hello'));
  await eventually(() => text('#notice-text')).toBe('notes.txt: not an lmapf log');
  await drop(page, markup, other);
  await eventually(() => text('#last-step')).toBe('of 1');
  await page.keyboard.press('End');
  await eventually(() => colours([bodyAt(0, 1)])).toEqual([muted]);
  expect([await text('#about'), await text('figcaption b')]).toEqual([`${markup} · 8 × 4 · 3 agents`, markup]);
  expect(await page.locator('img').count()).toBe(0);
  await drop(page, 'again.lmapf', other, true);
  await eventually(() => text('#divergences')).toBe('The steps that both logs hold are the same.');
});

test('plays what is left of a cut log, and says so', async (context) => {
  const log = await scriptedLog('cut.lmapf', Array(150).fill('...'));
  truncateSync(log, readFileSync(log).lastIndexOf('step', undefined, 'latin1') - 300);
  const { lastGood } = /last good step is (?<lastGood>\d+)/.exec(lmapf(['replay', log]).stderr).groups;
  const { page, showing, text } = await view(context, [log]);
  await eventually(() => text('#notice-text')).toContain(`the last good step is ${lastGood}`);
  await page.keyboard.press('End');
  await showing(Number(lastGood));
});

test('opens a large log, charts it and seeks in it without reading it whole', async (context) => {
  // Guidance that does not compress stands in for a large team.
  const random = randomStream(1, 'bulk');
  const ocpg = { start: 0, exits: new Uint8Array(20_000).map(() => random.int32()) };
  const log = await scriptedLog('large.lmapf', Array(800).fill('...'), {
    eventsAt: (step) => [{ type: 'ocpg-updated', step, agent: 0, ocpg }],
    source: { kind: 'run', settings: settingsOf({}) },
  });
  let fetched = 0;
  const { page, showing, text } = await view(context, [log]);
  page.on('response', (response) => {
    if (response.status() === 206) fetched += Number(response.headers()['content-length']);
  });
  await page.goto('about:blank');
  await page.goBack();
  await showing(0);
  await page.locator('#scrubber').fill('640');
  await showing(640);
  await eventually(() => text('#conflict-count')).toBe('none');
  expect(await text('figcaption b')).toBe(basename(log));
  expect(fetched).toBeGreaterThan(0);
  expect(fetched).toBeLessThan(statSync(log).size / 2);
  await page.click('#find-jams');
  await eventually(() => text('#jam-count')).toBe('none');
});

test('follows a live run, looks back while it goes on, and outlives it', async (context) => {
  const args = ['run', '--serve', 0, '--pace', 50, '--steps', 100_000, '--threads', 1];
  const { page, served, colours, time, showing, text } = await openPage(context, args);
  await page.setViewportSize(ROOMY);
  const joined = await time();
  await eventually(time).toBeGreaterThan(joined + 35);
  expect(await text('#live')).toBe('● Live');
  await page.keyboard.press('ArrowLeft');
  await eventually(() => text('#live')).toBe('Back to live');
  const paused = Number(await page.inputValue('#step'));
  await showing(paused);
  const { frames } = await runToEnd(builtInInstance(), { steps: paused });
  await eventually(() => colours(bodiesIn(frames.at(-1).state))).toEqual(coloursOf(frames, paused));

  await page.click('#live');
  await eventually(time).toBeGreaterThan(paused + 5);
  served.child.kill('SIGINT');
  const { stderr } = await served.exited;
  await eventually(() => text('#live')).toBe('Run interrupted');
  await showing(Number(/after step (\d+)/.exec(stderr)[1]));
});
