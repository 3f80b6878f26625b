import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { auditLog, checkGolden, openLog } from '../../src/index.js';
import { stress } from '../../src/stress/index.js';
import { lmapf, scratchFolder, startLmapf } from '../support/command.js';
import { findOnPath, needs, ROOT } from '../support/environment.js';
import { scratchFile } from '../support/logs.js';
import { beforeStep, plant } from './planted.js';

test("pibt's gridlock is cut down to the same small case on any number of threads", async () => {
  const search = (threads) => stress({ planner: 'pibt', runs: 24, threads, output: scratchFolder() });
  const [{ findings }, other] = [await search(1), await search(3)];
  expect(findings).toMatchObject([{ kind: 'stall' }]);
  expect(findings[0].agents).toBeLessThanOrEqual(3);
  expect(readFileSync(other.findings[0].log)).toEqual(readFileSync(findings[0].log));

  const log = await openLog(findings[0].log);
  expect((await auditLog(log)).valid).toBe(true);
  log.close();
  const goldenCase = JSON.parse(readFileSync(findings[0].case, 'utf8'));
  expect((await checkGolden(findings[0].case)).passed).toBe(false);
  writeFileSync(findings[0].case, JSON.stringify({ ...goldenCase, planner: 'ptfo-plus' }));
  expect((await checkGolden(findings[0].case)).passed).toBe(true);
});

test.for(['four-way', 'turns'])('nothing is found in ptfo-plus under the %s model, with delays', async (model) => {
  const options = { planner: 'ptfo-plus', model, delays: true, runs: 30, output: scratchFolder() };
  const { findings, runs, report } = await stress(options);
  expect([findings, runs], report).toEqual([[], 30]);
});

test('a planner is given turns and holds only if it declares them', async () => {
  const kindsFound = async (declared, isFatal) => {
    const plan = `plan(view) { if (${isFatal}) throw new Error('no'); return { next: view.positions, headings: view.headings }; }`;
    const planner = scratchFile('still.mjs', `export default () => ({ ${declared} ${plan} });`);
    const { findings } = await stress({ planner, runs: 9, ignore: ['stall'], output: scratchFolder() });
    return findings.map(({ kind, command }) => [kind, /--model turns|--delay|--breakdown/.exec(command)?.[0]]);
  };
  expect(await kindsFound('', 'view.headings || view.held')).toEqual([]);
  expect(await kindsFound('turns: true,', 'view.headings')).toEqual([['crash', '--model turns']]);
  expect(await kindsFound('delays: true,', 'view.held?.some((steps) => steps > 0)')).toEqual([
    ['crash', expect.stringMatching(/--delay|--breakdown/)],
  ]);
});

test('a second search replaces nothing in its folder', async () => {
  const output = scratchFolder();
  const planner = scratchFile("it's broken.mjs", 'export default () => ({ plan() { throw new Error("no"); } });');
  const [first] = (await stress({ planner, runs: 1, output })).findings;
  const [second] = (await stress({ planner, runs: 1, output })).findings;
  expect([first.case, second.case]).toEqual([join(output, 'crash.case.json'), join(output, 'crash-2.case.json')]);
  expect(first.command).toContain(`it'\\''s broken.mjs'`);
});

test("what a module keeps in its variables is not taken for a difference between a seed's runs", async () => {
  const folder = scratchFolder();
  const bug = beforeStep('crash', 'if (++calls !== view.step) throw new Error("stale");');
  const planner = join(folder, plant(folder, bug)[1]);
  writeFileSync(planner, `${readFileSync(planner, 'utf8')}let calls = 0;\n`);
  const { findings, report } = await stress({ planner, runs: 4, ignore: ['stall'], output: folder });
  expect(findings, report).toEqual([]);
});

test.for([
  [['--planner', 'missing.ts'], 'missing.ts: cannot be read'],
  [['--against', 'nobody'], 'nobody'],
  [['--planner-cmd', 'no-such-program'], 'no-such-program'],
  [['--planner', join(ROOT, 'examples/keep-lanes.ts'), '--model', 'turns'], 'turns'],
  [['--ignore', 'stalls'], 'The kinds are'],
  [['--runs', '0'], '--runs'],
  [['-o', join(ROOT, 'package.json/found')], 'cannot be written'],
])('stress %j is refused before anything is written', ([flags, message]) => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = lmapf(['stress', '-o', 'found', ...flags], { cwd });
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
  expect(stderr).toContain(message);
});

test('an interrupt ends the search and leaves no temporary files', async () => {
  const [cwd, TMPDIR] = [scratchFolder(), scratchFolder()];
  const args = ['stress', '--planner', 'pibt', '--runs', 1e6, '-o', 'found'];
  const { child, exited } = startLmapf(args, { cwd, env: { ...process.env, TMPDIR } });
  child.stderr.once('data', () => child.kill('SIGINT'));
  expect(await exited).toMatchObject({ status: 130, stdout: '' });
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('a search that a hang ended early says so, even if the hang does not recur', async (context) => {
  needs(context, findOnPath('python3'), 'python3');
  const marker = join(scratchFolder(), 'has-hung');
  const source = readFileSync(join(ROOT, 'examples', 'pibt.py'), 'utf8');
  const hangOnce = `import os, time
def hang_once():
    if not os.path.exists(${JSON.stringify(marker)}):
        open(${JSON.stringify(marker)}, 'w').close()
        time.sleep(60)
`;
  const decide = 'def decide(agent, pusher_cell):\n';
  const planner = scratchFile(
    'once.py',
    hangOnce + source.replace(decide, `${decide}        if pusher_cell is not None: hang_once()\n`),
  );
  const options = { plannerCmd: `python3 ${planner}`, plannerTimeoutMs: 3000, runs: 60, threads: 1 };
  const { findings, runs, report } = await stress({ ...options, ignore: ['stall'], output: scratchFolder() });
  expect([findings, runs < 60]).toEqual([[], true]);
  expect(report).toContain('ended the search early');
});
