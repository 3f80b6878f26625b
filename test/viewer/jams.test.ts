import { expect, test } from 'vitest';
import { COLOURS, RAMPS } from '../../src/viewer/draw/palette.js';
import { laneFile } from '../support/floors.js';
import { gridOf, instanceOf } from '../support/instances.js';
import { bodyAt, eventually, groundAt, openPage } from './browser.js';
import { scriptedLog } from './logs.js';

const { floor, moving, held, muted, station, ink, chain } = COLOURS;

// Agents 0 and 1 get their tasks in step 101, meet in the top row and stay there. Agent 2 has none.
const LANES = instanceOf(gridOf('......', '@@@@@@', '......'), [0, 5, 12], Array(20).fill(17), { kind: 'unknown' });
const TASKS = [5, 0].map((goal, agent) => ({ type: 'task-assigned', step: 101, agent, task: agent, errands: [goal] }));

function lockedLog() {
  const steps = [...Array(100).fill('...'), 'EW.', 'EW.', ...Array(398).fill('...')];
  return scriptedLog('a.lmapf', steps, { instance: LANES, eventsAt: (step) => (step === 101 ? TASKS : []) });
}

async function view(context, hash) {
  return openPage(context, ['view', await lockedLog(), '--port', 0], hash);
}

test('colours agents by progress, and shows which way they go and where the stations are', async (context) => {
  const { page, colours, showing } = await view(context, '#step=102');
  const agents = [bodyAt(2, 0), bodyAt(3, 0), bodyAt(0, 2)];
  await eventually(() => colours(agents)).toEqual([moving, moving, muted]);
  const [eastOfFirst, westOfFirst] = [
    [2.92, 0.5],
    [2.08, 0.5],
  ];
  await eventually(() => colours([eastOfFirst, westOfFirst, groundAt(5, 2), groundAt(4, 2)])).toEqual([
    moving,
    floor,
    station,
    floor,
  ]);
  await page.locator('#scrubber').fill('300');
  await showing(300);
  await eventually(() => colours(agents)).toEqual([held, held, muted]);
});

test('lists the stall and the jam, marks it on the timeline, and goes to its start', async (context) => {
  const { page, text, showing } = await view(context);
  await eventually(() => text('#jams')).toMatch(
    /\([23],0\) step 103 onwards\n2 agents lost 796 steps\nFirst: agents 0 and 1/,
  );
  expect(await text('#stalls')).toMatch(/Stalled from step 10\d, 2 agents/);
  const [strip, bar] = await Promise.all(
    ['#jam-bars', '#jam-bars button'].map((name) => page.locator(name).boundingBox()),
  );
  expect([(bar.x - strip.x) / strip.width, bar.width / strip.width]).toEqual([
    expect.closeTo(103 / 500),
    expect.closeTo(397 / 500),
  ]);
  for (const go of [
    () => page.click('#jams button'),
    () => page.click('#jam-bars button'),
    () => page.keyboard.press('j'),
  ]) {
    await page.keyboard.press('Home');
    await showing(0);
    await go();
    await showing(103);
  }
  expect(await page.inputValue('#agent-number')).toBe('0');
});

test("draws the selected agent's chain, and leaves an agent on its goal in view", async (context) => {
  const { page, text, colours } = await view(context, '#step=300&agent=0');
  await eventually(() => text('#chain')).toMatch(/0 → 1 → 0\s+agents 0 and 1 are in each other's way/);
  expect(
    await colours([
      [3, 0.75],
      [3, 0.25],
      [5.5, 0.5],
    ]),
  ).toEqual([chain, chain, ink]);
  await page.locator('#chain button').nth(1).click();
  await eventually(() => page.inputValue('#agent-number')).toBe('1');

  const firstEvents = [{ ...TASKS[0], step: 1 }];
  const occupied = await scriptedLog('a.lmapf', ['...'], { instance: LANES, firstEvents });
  const other = await openPage(context, ['view', occupied, '--port', 0], '#step=1&agent=0');
  await eventually(() => other.colours([[5.5, 0.3]])).toEqual([muted]);
});

test('maps lost time over the whole run or a range, and reads out the cell under the pointer', async (context) => {
  const { page, text, colours, camera } = await view(context, '#overlay=waiting');
  const shades = () => colours([groundAt(2, 0), groundAt(4, 0)]);
  await eventually(() => text('#legend')).toContain('in steps 1 to 500');
  expect(await shades()).toEqual([expect.not.stringMatching(floor), floor]);
  const [left, top, scale] = await camera();
  await page.locator('#panes canvas').hover({ position: { x: left + 2.5 * scale, y: top + 0.5 * scale } });
  await eventually(() => text('.readout')).toBe('(2,0) · 0.80');

  await page.fill('#range-to', '100');
  await page.keyboard.press('Enter');
  await eventually(() => text('#legend')).toContain('in steps 1 to 100');
  expect(await shades()).toEqual([floor, floor]);
  await eventually(() => page.url()).toContain('overlay=lost&from=1&to=100');

  const { x, y, width } = await page.locator('.u-over').boundingBox();
  await page.mouse.move(x + width * 0.4, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.8, y + 10);
  await page.mouse.up();
  await eventually(() => text('#legend')).toMatch(/in steps (199|20[01]) to (399|40[01])/);
  expect(await shades()).toEqual([RAMPS.heat.at(-1), floor]);
  await page.click('#whole-run');
  await eventually(() => text('#legend')).toContain('in steps 1 to 500');
});

test("in two logs, an agent that stands elsewhere keeps its progress's colour", async (context) => {
  const steps = [...Array(100).fill('...'), 'E..', ...Array(399).fill('...')];
  const other = await scriptedLog('b.lmapf', steps, {
    instance: LANES,
    eventsAt: (step) => (step === 101 ? TASKS : []),
  });
  const { colours, text } = await openPage(context, ['view', await lockedLog(), other, '--port', 0], '#step=300');
  // The tip of a diamond, and the corner that a square would have.
  await eventually(() =>
    colours([
      [2.09, 0.5],
      [2.18, 0.82],
    ]),
  ).toEqual([held, floor]);
  await eventually(() => text('#jams')).toMatch(/^1\s+A: \([23],0\)[^B]*$/);
});

test("a live page shows the run's stall, jam and lost time", async (context) => {
  const args = ['run', laneFile(), '--planner', 'pibt', '--serve', 0, '--pace', 5, '--steps', 100_000, '--threads', 1];
  const { page, text } = await openPage(context, args);
  await eventually(() => text('#stalls')).toContain('Stalled from step');
  expect(await text('#jams')).toMatch(/step \d onwards\n2 agents/);
  await page.keyboard.press('3');
  await eventually(() => text('#legend')).toMatch(/Steps lost on each cell, a step, in steps 1 to \d+/);
});
