import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { startServer } from '../../src/monitor/http-server.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { scratchFolder } from '../support/command.js';
import { findOnPath, needs } from '../support/environment.js';
import { laneFile } from '../support/floors.js';
import { runToEnd } from '../support/instances.js';
import { loggedRun } from '../support/logs.js';
import { PATIENTLY, startServing } from '../support/serving.js';
import { scriptedLog, YARD } from '../viewer/logs.js';

const ENDLESS = ['run', '--serve', 0, '--steps', 1_000_000, '--threads', 1, '--pace', 20];

/** A scrape taken after more than `steps` steps. */
async function scrapeAfter(url, steps) {
  let text = '';
  const value = (name) => Number(new RegExp(`^lmapf_${name} (.*)`, 'm').exec(text)[1]);
  const scrape = async () => {
    text = await (await fetch(`${url}metrics`)).text();
    return value('steps_total');
  };
  await expect.poll(scrape, PATIENTLY).toBeGreaterThan(steps);
  return value;
}

test('the metrics are those of the run at the step that they name', async () => {
  const value = await scrapeAfter((await startServing(ENDLESS)).url, 30);
  const { frames } = await runToEnd(builtInInstance(), { steps: value('steps_total') });
  const { state, events } = frames.at(-1);
  const { actions } = events.find((event) => event.type === 'moves');
  expect(value('tasks_finished_total')).toBe(state.tasksFinished);
  expect(value('waiting_agents')).toBe(actions.filter((action) => action === 0).length);
  expect(value('agents')).toBe(actions.length);
  expect(value('rejected_moves_total')).toBe(0);
  expect(value('response_time_seconds_count')).toBe(state.step);
});

test('lost time is what inspect finds in the same steps', async () => {
  const value = await scrapeAfter((await startServing(ENDLESS)).url, 40);
  const { path } = await loggedRun(builtInInstance(), { steps: value('steps_total') });
  expect(value('watched_steps_total')).toBe(value('steps_total'));
  expect(value('lost_steps_total')).toBe((await withLog(path, summarise)).lostSteps);
  expect(['stalled', 'stalled_agents', 'jams', 'jammed_agents'].map(value)).toEqual([0, 0, 0, 0]);
});

test('two agents locked in a lane are a jam and a stall', async () => {
  const args = [
    'run',
    laneFile(),
    '--planner',
    'pibt',
    '--serve',
    0,
    '--steps',
    1_000_000,
    '--threads',
    1,
    '--pace',
    2,
  ];
  const value = await scrapeAfter((await startServing(args)).url, 450);
  expect(['stalled', 'stalled_agents', 'jams', 'jammed_agents'].map(value)).toEqual([1, 2, 1, 2]);
});

test('a rejected move is counted, and everyone waits', async () => {
  const planner = join(scratchFolder(), 'crowd.mjs');
  writeFileSync(planner, 'export default () => ({ plan: ({ positions }) => ({ next: positions.map(() => 0) }) });');
  const { url } = await startServing([...ENDLESS, '--planner', planner, '--on-conflict', 'wait']);
  const value = await scrapeAfter(url, 2);
  expect([value('rejected_moves_total'), value('waiting_agents')]).toEqual([value('steps_total'), value('agents')]);
});

test('promtool passes the metrics, and Prometheus scrapes them with an awkward name intact', async (context) => {
  needs(context, findOnPath('prometheus') && findOnPath('promtool'), 'prometheus and promtool on PATH');
  const name = 'a"} 1\nlmapf_forged{b="\\';
  const parent = await scriptedLog('a.lmapf', ['...'], { instance: { ...YARD, name, rule: { kind: 'roundrobin' } } });
  const { url } = await startServing([...ENDLESS, '--from', parent]);
  await scrapeAfter(url, 1);
  const input = await (await fetch(`${url}metrics`)).text();
  expect(spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' })).toMatchObject({ status: 0 });

  const folder = scratchFolder();
  const job = { job_name: 'lmapf', scrape_interval: '1s', static_configs: [{ targets: [new URL(url).host] }] };
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
  const placeholder = await startServer({ port: 0 }, new Map());
  placeholder.close();
  const flags = [
    `--config.file=${join(folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${new URL(placeholder.url).host}`,
  ];
  const prometheus = spawn('prometheus', flags, { stdio: 'ignore' });
  onTestFinished(async () => void (prometheus.kill('SIGKILL') && (await once(prometheus, 'exit'))));
  const query = async (text) =>
    (await (await fetch(`${placeholder.url}api/v1/query?query=${text}`)).json()).data.result;
  await expect
    .poll(async () => Number((await query('lmapf_tasks_finished_total'))[0]?.value[1]), { ...PATIENTLY, interval: 250 })
    .toBeGreaterThan(0);
  expect(await query('lmapf_run_info')).toMatchObject([{ metric: { instance_name: name, planner: 'ptfo' } }]);
  expect(await query('lmapf_forged')).toEqual([]);
});
