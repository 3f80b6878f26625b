import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, expectGone, GATED, outcomesOf, project, STANDING_STILL } from './support.js';

test('writes one row a run, with the result that `lmapf run` gives', () => {
  const { spec, sweep, read, rows, lmapf } = project();
  spec({ instances: ['*.json'], planners: [{ planner: 'PTFO_S_Re', refine: 2 }], seeds: [3, 4], audit: true });
  const { status, json, stderr } = sweep('out');
  expect(status).toBe(0);
  expect(json).toMatchObject({ runs: 4, finished: 4, failed: 0, missing: 0, ran: 4 });
  expect(stderr).toMatch(/\[1\/4\] .* tasks \(about \d+ \w+ left\)/);

  const alone = lmapf('run', 'b.json', '--planner', 'ptfo-s-re', '--refine', 2, '--seed', 4, '--steps', 20, '--json');
  const { tasksFinished, throughput, digest } = alone.json;
  const lines = read('out/results.csv').trimEnd().split('\n');
  expect(lines).toHaveLength(5);
  expect(lines[0]).toBe(
    'instance,map,agents,planner,seed,tasksFinished,throughput,responseFirstMs,responseMeanMs,responseP99Ms,' +
      'responseMaxMs,digest,steps,status,error,instanceHash,' +
      'lateThroughput,longestTaskSteps,stallStep,stallX,stallY,stallAgents,sumOfCosts,makespan,stallCause,log',
  );
  expect(lines[4]).toMatch(`b,floor,5,ptfo-s-re refine=2,4,${tasksFinished},${throughput},`);
  expect(rows('out')[3].digest).toBe(digest);
});

test('repeats only the runs whose instance, option or planner code changed', () => {
  const { spec, sweep, write, instance, rows, records } = project();
  const base = { groups: [{ instances: ['a.json', 'b.json'] }, { planners: ['mine.mjs'] }] };
  write('mine.mjs', "export { default } from './helper.mjs';");
  write('helper.mjs', STANDING_STILL);
  spec(base);
  expect(sweep('out').json).toMatchObject({ ran: 3, finished: 3 });
  expect(sweep('out').json.ran).toBe(0);

  spec({ ...base, planners: [{ planner: 'pibt', label: 'renamed' }] });
  expect(sweep('out').json.ran).toBe(0);
  expect(rows('out')[0].planner).toBe('renamed');

  for (const name of records('out').slice(0, 1)) write(`out/runs/${name}`, '{"status":"fini');
  expect(sweep('out').json.ran).toBe(1);
  instance('b', { starts: [2, 4, 19, 22, 14] });
  expect(sweep('out').json.ran).toBe(1);
  write('helper.mjs', `${STANDING_STILL} // edited`);
  expect(sweep('out').json.ran).toBe(1);
  spec({ steps: 21 });
  expect(sweep('out').json.ran).toBe(1);
  expect(rows('out').map(({ steps }) => steps)).toEqual([21]);
});

test.for(['SIGKILL', 'SIGINT'])('after %s no run lives on, and the next start does what is missing', async (signal) => {
  const { spec, sweep, write, start, began, openGate, records, auditFolders } = project();
  write('gated.mjs', GATED);
  spec({ planners: ['pibt', 'gated.mjs', 'tfo'], audit: true });
  const { child, exited } = start('sweep', 'spec.json', '-o', 'out', '--jobs', 1);
  await eventually(() => expect([began().length, records('out').length]).toEqual([1, 1]));
  expect(auditFolders()).toHaveLength(1);
  child.kill(signal);
  expect((await exited).status).toBe(signal === 'SIGINT' ? 130 : null);
  await eventually(() => began()[0].forEach(expectGone));
  expect(auditFolders()).toEqual([]);

  openGate();
  expect(sweep('out').json).toMatchObject({ finished: 3, ran: 2 });
});

test('a failed run is recorded with its cause, the rest go on, and the next start retries it', () => {
  const { spec, sweep, write, rows, read } = project();
  write('throws.mjs', "export default () => ({ plan() { throw new Error('no <idea>'); } });");
  write('collides.mjs', 'export default () => ({ plan: (view) => ({ next: view.positions.map(() => 0) }) });');
  write('broken.json', '{');
  spec({ groups: [{ planners: ['throws.mjs', 'collides.mjs', 'pibt'] }, { instances: ['broken.json'] }] });
  const { status, json } = sweep('out');
  expect(status).toBe(1);
  expect(json).toMatchObject({ finished: 1, failed: 3 });
  expect(rows('out')).toMatchObject([
    { status: 'planner-failed', error: expect.stringContaining('no <idea>'), tasksFinished: null },
    { status: 'conflict', error: expect.stringContaining('step 1') },
    { status: 'finished', error: null },
    { status: 'failed', error: expect.stringContaining('broken.json') },
  ]);
  expect(read('out/report.html')).toContain('no &#60;idea&#62;');
  expect(sweep('out').json.ran).toBe(3);
});

test('a run whose process is killed is one failure', async () => {
  const { spec, write, start, began, rows } = project();
  write('gated.mjs', GATED);
  spec({ planners: ['gated.mjs', 'pibt'] });
  const { exited } = start('sweep', 'spec.json', '-o', 'out', '--jobs', 1);
  await eventually(() => expect(began()).toHaveLength(1));
  const [[, runPid]] = began();
  process.kill(runPid, 'SIGKILL');
  expect((await exited).status).toBe(1);
  expect(rows('out')).toMatchObject([{ error: expect.stringContaining('killed by SIGKILL') }, { status: 'finished' }]);
});

test('shards split the runs, and merge to the rows of one sweep', () => {
  const { spec, sweep, rows } = project();
  spec({ seeds: [0, 1, 2] });
  expect(sweep('one', '--shard', '1/2').json).toMatchObject({ ran: 2, missing: 1 });
  expect(sweep('two', '--shard', '2/2').json).toMatchObject({ ran: 1, missing: 2 });
  expect(sweep('merged', '--report-only', '--merge', 'one', 'two').json).toMatchObject({ ran: 0, finished: 3 });
  expect(sweep('one', '--shard', '2/2').json).toMatchObject({ ran: 1, finished: 3 });
  expect(outcomesOf(rows('merged'))).toEqual(outcomesOf(rows('one')));
});

test('pairs runs with a baseline sweep', () => {
  const { spec, sweep, write, read, rows } = project();
  write('still.mjs', STANDING_STILL);
  spec({ seeds: [0, 1] });
  sweep('before');
  spec({ seeds: [0, 1], planners: ['pibt', 'still.mjs'] });
  const { comparison } = sweep('after', '--baseline', 'before', '--merge', 'before').json;
  const [first, second] = rows('before').map(({ tasksFinished }) => tasksFinished);
  expect(comparison.overall).toMatchObject([
    { planner: 'pibt', pairs: 2, verdict: 'identical' },
    { planner: 'still.mjs', against: 'pibt', tasks: { mean: -(first + second) / 2 }, verdict: 'worse' },
  ]);
  expect(read('after/report.html')).toContain('-100.0% ± 0.0%');
});

test.for([
  [{ planers: [] }, [], 'spec.json:1: planers: no such field; there are instances,'],
  [{ agents: [2, 5] }, [], 'spec.json:1: agents: '],
  [{}, ['--logs', 'all', '--redis', 'redis://127.0.0.1'], 'logs do not travel'],
  [{}, ['--shard', '0/2'], 'from 1 to N'],
  [{}, ['--baseline', 'nowhere'], 'results.json: cannot be read'],
  [{}, ['--against', 'tfo'], 'has only pibt'],
  [{}, ['--merge', 'began'], 'not the output folder of a sweep'],
])('refuses %j %j before it writes anything', ([fields, flags, message]) => {
  const { spec, sweep, path } = project();
  spec(fields);
  expect(sweep('out', ...flags)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(existsSync(path('out'))).toBe(false);
});

test("leaves another program's results.csv alone", () => {
  const { spec, sweep, write, read } = project();
  spec({});
  write('out/results.csv', 'mine');
  expect(sweep('out').status).toBe(2);
  expect(read('out/results.csv')).toBe('mine');
});

test('stops, with the cause, when an outcome cannot be saved', async () => {
  const { spec, write, start, began, openGate, path } = project();
  write('gated.mjs', GATED);
  spec({ planners: ['gated.mjs'], seeds: [0, 1, 2, 3] });
  const { exited } = start('sweep', 'spec.json', '-o', 'out', '--jobs', 1);
  await eventually(() => expect(began()).toHaveLength(1));
  rmSync(path('out'), { recursive: true });
  openGate();
  expect(await exited).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot be written') });
  expect(began().length).toBeLessThan(4);
});

test('goes on while results.csv cannot be written, and says so again only if that lasts', () => {
  const { spec, sweep, path, read, rows } = project();
  spec({ seeds: [0, 1, 2] });
  for (const name of ['runs', 'results.csv']) mkdirSync(path(`out/${name}`), { recursive: true });
  const { status, json, stderr } = sweep('out', '--jobs', 1);
  expect([status, json.finished, rows('out').length]).toEqual([2, 3, 3]);
  expect(stderr.match(/results\.csv: cannot be written/g)).toHaveLength(2);
  expect(read('out/report.html')).toContain('3 runs finished');
  rmSync(path('out/results.csv'), { recursive: true });
  expect(sweep('out', '--report-only').status).toBe(0);
});

test('keeps the logs that are asked for, running again only what lacks one', () => {
  const { spec, sweep, write, rows, lmapf, path } = project();
  write('still.mjs', STANDING_STILL);
  write('collides.mjs', 'export default () => ({ plan: (view) => ({ next: view.positions.map(() => 0) }) });');
  spec({ planners: ['pibt', 'still.mjs', 'collides.mjs'], steps: 600 });
  expect(sweep('out').json).toMatchObject({ stalled: 1, failed: 1 });
  expect(sweep('out', '--logs', 'bad').json.ran).toBe(2);
  const [sound, stalled, failed] = rows('out');
  expect([sound.log, readdirSync(path('out/logs')).length]).toEqual([null, 2]);
  expect(lmapf('replay', `out/${stalled.log}`, '--json').json.digest).toBe(stalled.digest);
  expect(lmapf('audit', `out/${failed.log}`).status).toBe(1);

  expect(sweep('out', '--logs', 'all').json.ran).toBe(2);
  sweep('merged', '--report-only', '--merge', 'out');
  expect(lmapf('replay', `merged/${rows('merged')[0].log}`, '--json').json.digest).toBe(sound.digest);
});
