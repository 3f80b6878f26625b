import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkGolden, InputError } from '../../src/index.js';
import { PLANNER_NAMES } from '../../src/planners/names.js';
import { runGolden } from '../../src/runs/golden/golden.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { ROOT } from '../support/environment.js';
import { logOf, recordsOf, scratchFile } from '../support/logs.js';

// After a deliberate change to a planner: node dist/cli/main.js golden update fixtures/golden
test.each(PLANNER_NAMES)('%s matches its golden log', async (name) => {
  const { passed, report } = await checkGolden(join(ROOT, `fixtures/golden/${name}.case.json`));
  expect(passed, report).toBe(true);
});

/** A folder with one recorded case. `change` rewrites its file. */
async function recordedCase(fields) {
  const folder = scratchFolder();
  const change = (more) =>
    scratchFile('one.case.json', JSON.stringify({ agents: 60, steps: 40, ...fields, ...more }), folder);
  change({});
  expect((await runGolden('update', folder, {})).cases[0].updated).toBe(true);
  return { folder, change, golden: join(folder, 'one.lmapf') };
}

test('a changed planner fails with the step, the agent, a picture and the change in tasks', async () => {
  const { folder, change, golden } = await recordedCase({ planner: 'pibt' });
  const recorded = readFileSync(golden);
  change({ planner: 'ptfo' });
  const keep = join(folder, 'new');
  const { status, json } = lmapf(['golden', 'check', folder, '--keep', keep, '--json']);
  const [{ firstDivergence, report, goldenTasksFinished, tasksFinished }] = json.cases;
  expect([status, json.passed]).toEqual([1, false]);
  expect(report).toContain(`first divergence: step ${firstDivergence.step}, agent ${firstDivergence.agent}`);
  expect(report).toContain(`[${firstDivergence.agent}]`);
  expect(lmapf(['diff', golden, join(keep, 'one.lmapf'), '--json']).json).toMatchObject({
    firstDivergence,
    a: { tasksFinished: goldenTasksFinished },
    b: { tasksFinished },
  });
  await expect(checkGolden(folder, { keep: folder })).rejects.toThrow('would replace the golden');
  expect(readFileSync(golden)).toEqual(recorded);
  expect(lmapf(['golden', 'update', folder]).stdout).toMatch(/^updated one: .*\n1 updated\n$/);
  expect((await checkGolden(folder)).passed).toBe(true);
});

test('other compression passes, and an update leaves such a golden alone', async () => {
  const { folder, golden } = await recordedCase({ record: 'full' });
  const recompressed = Buffer.from(logOf(recordsOf(readFileSync(golden))));
  expect(recompressed).not.toEqual(readFileSync(golden));
  writeFileSync(golden, recompressed);
  expect((await checkGolden(folder)).passed).toBe(true);
  await runGolden('update', folder, {});
  expect(readFileSync(golden)).toEqual(recompressed);
});

test('a case with a floor lets the moves change, but not the throughput fall', async () => {
  const { folder, change, golden } = await recordedCase({ minThroughput: 0.1 });
  const recorded = readFileSync(golden);
  change({ seed: 5 });
  expect(await checkGolden(folder)).toMatchObject({ passed: true, cases: [{ firstDivergence: { type: 'moves' } }] });
  change({ minThroughput: 50, seed: 5 });
  expect((await checkGolden(folder)).report).toMatch(/FAILED.*below the floor of 50/s);
  expect((await runGolden('update', folder, {})).passed).toBe(false);
  expect(readFileSync(golden)).toEqual(recorded);
});

test('an invalid move fails a case whatever its floor, and modules and commands are found beside it', async () => {
  const { folder, change } = await recordedCase({ minThroughput: 0 });
  scratchFile(
    'crash.mjs',
    'export default () => ({ plan: (view) => ({ next: view.positions.map(() => 0) }) });',
    folder,
  );
  change({ planner: 'crash.mjs' });
  expect((await checkGolden(folder)).report).toMatch(/FAILED.*invalid move: step 1/s);
  scratchFile('quit.sh', 'exit 7', folder);
  change({ plannerCmd: 'sh quit.sh' });
  expect((await checkGolden(folder)).report).toMatch(/FAILED.*exited with code 7/s);
});

test('a time-limited case repeats the work of its golden run', async () => {
  const { folder } = await recordedCase({ planner: 'ptfo-s-re', timeLimitMs: 1, record: 'full' });
  const { passed, report } = await checkGolden(folder);
  expect(passed, report).toBe(true);
});

test('a golden that is missing, cut, no log or without the guidance fails its own case only', async () => {
  const { folder, golden } = await recordedCase({});
  for (const name of ['cut', 'missing', 'text'])
    cpSync(join(folder, 'one.case.json'), join(folder, `${name}.case.json`));
  scratchFile('cut.lmapf', readFileSync(golden).subarray(0, -3), folder);
  scratchFile('text.lmapf', 'text', folder);
  scratchFile('full.case.json', '{ "agents": 60, "steps": 40, "record": "full" }', folder);
  cpSync(golden, join(folder, 'full.lmapf'));
  const { report } = await checkGolden(folder);
  expect(report).toMatch(
    /cut.lmapf is damaged.*lacks the case's guidance.*does not exist.*not an lmapf log.*1 ok, 4 failed$/s,
  );
  expect(existsSync(join(folder, 'missing.lmapf'))).toBe(false);
  await runGolden('update', folder, {});
  expect((await checkGolden(folder)).passed).toBe(true);
});

test.each([
  ['{\n"steps": 5,\n"stepz": 5}', /bad.case.json:3: unknown key "stepz"/],
  ['{\n"steps": "few"}', /bad.case.json:2: steps: /],
  ['{"seed": 1,\n"steps": -5}', /bad.case.json:2: steps must be/],
  ['{\n\n"planner": "nobody"}', /bad.case.json:3: unknown planner/],
  ['{\n"steps": 5,\n"seed" 1}', /bad.case.json:3: /],
])('a bad case is refused with its line: %j', async (text, message) => {
  await expect(checkGolden(scratchFile('bad.case.json', text))).rejects.toThrow(message);
});

test('a folder without cases does not pass', async () => {
  await expect(checkGolden(scratchFolder())).rejects.toThrow(InputError);
});
