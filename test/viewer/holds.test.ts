import { test } from 'vitest';
import { COLOURS } from '../../src/viewer/draw/palette.js';
import { gridOf, instanceOf } from '../support/instances.js';
import { loggedRun } from '../support/logs.js';
import { bodyAt, eventually, openPage } from './browser.js';

test('draws delayed and broken agents as such, and tells of the selected one’s hold', async (context) => {
  const instance = instanceOf(gridOf('......', '......', '......'), [1, 13], [5, 17]);
  const { path } = await loggedRun(instance, { planner: 'pibt', steps: 9, delay: '1:9-9', breakdowns: ['1@4-'] });
  const { colours, text, clickCell } = await openPage(context, ['view', path, '--port', 0], '#step=6');
  await eventually(() => colours([bodyAt(1, 0), [1.75, 2.75]])).toEqual([COLOURS.delayed, COLOURS.ink]);
  await eventually(() => text('#legend')).toMatch(/delayed.*broken down/s);
  await clickCell(1, 2);
  await eventually(() => text('#agent-facts')).toMatch(/broken down for good/);
  await eventually(() => text('#history')).toMatch(/is delayed through step 9/);
});
