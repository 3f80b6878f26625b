import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkGolden, runGolden } from '../../src/runs/golden/golden.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { scratchFile } from '../support/logs.js';
import { PATIENTLY, startServing } from '../support/serving.js';

const HOLDS = ['--delay', '0.05:1-4', '--breakdown', '3@5-', '--breakdown', '4@25-28'];
const PIBT = ['--planner', 'pibt', '--threads', 1];

function logged(...flags) {
  const log = join(scratchFolder(), 'run.lmapf');
  return { log, summary: lmapf(['run', ...PIBT, ...flags, '--log', log, '--json']).json };
}

function exported(log, format, ...flags) {
  const { stdout } = lmapf(['export', log, '--format', format, '-o', '-', ...flags]);
  return stdout.trim().split('\n');
}

function holdsBegun(log, ...flags) {
  return exported(log, 'ndjson', ...flags)
    .map((line) => JSON.parse(line))
    .filter(({ type, agents }) => type === 'agents-held' && agents.length > 0)
    .map(({ step, agents, until, broken }) => ({ step, agents, until, broken }));
}

test("a branch meets its parent's holds, and keeps those in force when told to meet no more", () => {
  const parent = logged('--agents', 12, '--steps', 40, '--seed', 7, ...HOLDS);
  const branch = logged('--from', parent.log, '--at', 20);
  expect(holdsBegun(branch.log)).toEqual(holdsBegun(parent.log).filter(({ step }) => step > 20));
  expect(lmapf(['audit', branch.log]).status).toBe(0);

  const calm = logged('--from', parent.log, '--at', 20, '--delay', 'none', '--breakdown', 'none');
  expect([holdsBegun(calm.log), calm.summary.holds.brokenSteps]).toEqual([[], 20]);
  expect(lmapf(['replay', calm.log, '--rerun', '--threads', 1]).status).toBe(0);
});

test('exports show the holds, and the moves that were made audit as a solution', () => {
  const { log, summary } = logged('--agents', 30, '--steps', 30, ...HOLDS);
  expect(holdsBegun(log).find(({ step }) => step === 5)).toMatchObject({
    broken: [3],
    until: expect.arrayContaining([null]),
  });
  const [head, ...rows] = exported(log, 'csv').map((line) => line.split(','));
  const sum = (name) => rows.reduce((total, row) => total + Number(row[head.indexOf(name)]), 0);
  expect(summary.holds).toEqual({ delayedSteps: sum('delayed'), brokenSteps: 26 + 4, stoppedSteps: sum('stopped') });
  expect(exported(log, 'lorr')).toContain('"AllValid": "Yes",');
});

test('a program is told of holds over the line protocol', () => {
  const script = scratchFile(
    'still.cjs',
    `require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
      const { type, step, positions, delays, held } = JSON.parse(line);
      console.error(delays ?? held.join());
      console.log(JSON.stringify(type === 'start' ? { type: 'ready', delays: true } : { step, next: positions }));
    });`,
  );
  const command = `"${process.execPath}" "${script}"`;
  const { stderr } = lmapf(['run', '--planner-cmd', command, '--agents', 2, '--steps', 3, '--breakdown', '1@1-3']);
  expect(stderr).toBe('true\n0,0\n0,2\n0,1\n');
});

test('a golden case holds its delays, and names the line of a bad one', async () => {
  const folder = scratchFolder();
  const write = (keys) =>
    scratchFile('a.case.json', JSON.stringify({ planner: 'pibt', agents: 9, steps: 20, ...keys }, null, 1), folder);
  write({ delay: '0.1:1-3', breakdowns: ['2@4-9'] });
  await runGolden('update', folder, { threads: 1 });
  expect((await checkGolden(folder, { threads: 1 })).passed).toBe(true);
  write({ delay: '0.1:1-3', breakdowns: ['2@4-10'] });
  expect((await checkGolden(folder, { threads: 1 })).report).toMatch(/step 4, agent 2 \(agents-held\)/);
  write({ breakdowns: ['2'] });
  await expect(checkGolden(folder)).rejects.toThrow(/a.case.json:5.*breakdown "2"/);
});

test('a sweep runs each delay apart, and gives the cause of a stall', () => {
  const folder = scratchFolder();
  scratchFile('row.map', 'type octile\nheight 1\nwidth 9\nmap\n.........\n', folder);
  const planners = [{ delay: '0.1:1-2' }, { delay: '0.5:1-2' }, { breakdowns: ['0@3-'] }].map((own) => ({
    planner: 'pibt',
    ...own,
  }));
  const spec = { instances: 'row.map', agents: [1], steps: 260, audit: true, planners };
  const out = join(folder, 'out');
  expect(lmapf(['sweep', scratchFile('spec.json', JSON.stringify(spec), folder), '-o', out]).status).toBe(0);
  const rows = JSON.parse(readFileSync(join(out, 'results.json'), 'utf8'));
  expect(rows.map(({ stallCause }) => stallCause)).toEqual([null, null, 'breakdown']);
  expect(rows[0].tasksFinished).toBeGreaterThan(rows[1].tasksFinished);
});

test('the metrics count the agents that are held', async () => {
  const holds = ['--delay', '1:500000', '--breakdown', '1@1-'];
  const { url } = await startServing([
    'run',
    ...PIBT,
    '--agents',
    3,
    ...holds,
    '--steps',
    9999,
    '--pace',
    20,
    '--serve',
    0,
  ]);
  const metrics = async () => (await fetch(new URL('metrics', url))).text();
  await expect.poll(metrics, PATIENTLY).toMatch(/^lmapf_delayed_agents 2$.*^lmapf_broken_agents 1$/ms);
});
