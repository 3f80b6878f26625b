import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scriptOf } from '../../src/runs/solvers/solver-command.js';
import { CLI, lmapf } from '../support/command.js';
import { arrowsOf, FIELD_FILES, PATHS, SOLUTION_2026 } from '../support/field-files.js';
import { CLEAN_FILES, writeFiles } from '../support/files.js';

const LMAPF = `"${process.execPath}" "${CLI}"`;
/** A solver that really reads its instance: the command itself, through a log and an export. */
const PIBT = `${LMAPF} run {instance} --planner pibt --steps {steps} --seed {seed} --log {output}.log && ${LMAPF} export {output}.log --format lorr -o {output}`;
const ODD = `it's "$(touch hacked)" \`touch hacked\`; {seed} $HOME *`;

function folderWith(files) {
  const texts = Object.entries(files).map(([name, value]) => [
    name,
    value.constructor === Object ? JSON.stringify(value) : value,
  ]);
  const path = writeFiles({ ...FIELD_FILES, 'plan.txt': arrowsOf(PATHS), ...Object.fromEntries(texts) });
  return { path, run: (line) => lmapf(line.split(' '), { cwd: path('.') }) };
}

test.each(['{map}', '"{map}"', "'{map}'", `"it's"{map}'"'`, `\\"{map}`])('a path stays text in %s', (word) => {
  const script = scriptOf(`printf '%s\\n' ${word}`, { map: ODD });
  const lines = execFileSync('/bin/sh', ['-c', script], { cwd: writeFiles()('.'), encoding: 'utf8' }).split('\n');
  expect(lines).toEqual([expect.stringContaining(ODD), '']);
});

describe('a golden case', () => {
  test('records what a solver wrote, and shows where a later one parts from it', () => {
    const solverCmd = 'test -f {map} && test {agents} = 2 && cp plan.txt {output}';
    const { path, run } = folderWith({ 'a.case.json': { instance: 'hall-even-1.scen', solverCmd } });
    expect(run('golden update .').stdout).toMatch(/updated a: tasks finished 2/);
    expect(run('golden check .').status).toBe(0);
    writeFileSync(path('plan.txt'), arrowsOf([PATHS[0], PATHS[1].with(2, [3, 0])]));
    expect(run('golden check . --json').json.cases).toMatchObject([{ passed: false, firstDivergence: { step: 2 } }]);
  });

  test('hands over the files of any folder, with the team size of the case', () => {
    const files = Object.fromEntries(Object.entries(CLEAN_FILES).map(([name, text]) => [`${ODD}/${name}`, text]));
    const cases = { 'a.case.json': { instance: `${ODD}/hall.json`, agents: 2, steps: 9, solverCmd: PIBT } };
    const { path, run } = folderWith({ ...files, ...cases });
    expect(run('golden update .').status).toBe(0);
    const own = run('run hall.json --planner pibt --agents 2 --steps 9 --json').json;
    expect(run('replay a.lmapf --json').json.digest).toBe(own.digest);
    expect(readdirSync(path('.'))).not.toContain('hacked');
  });

  test('fails alone, with the stderr, on a crash, a hang, no file, junk or a collision', () => {
    const commands = {
      crash: 'echo out of luck >&2; kill -SEGV $$ # {output}',
      fine: 'cp plan.txt {output}',
      hang: 'echo thinking >&2; sleep 100 # {output}',
      junk: 'echo junk > {output}',
      nothing: 'head -c 200000 /dev/zero >&2; echo >&2; echo no solution >&2 # {output}',
      wrong: 'sed s/0,1/1,1/ plan.txt > {output}',
    };
    const cases = Object.entries(commands).map(([name, solverCmd]) => [
      `${name}.case.json`,
      { instance: 'problem.yaml', solverCmd, plannerTimeoutMs: name === 'hang' ? 1500 : undefined },
    ]);
    const { path, run } = folderWith(Object.fromEntries(cases));
    const { status, json } = run('golden update . --json');
    expect(status).toBe(1);
    expect(json.cases.map(({ report }) => report)).toEqual(
      [
        /killed by SIGSEGV.*out of luck/s,
        /^updated/,
        /did not end within 1500 ms.*thinking/s,
        /cannot be read: \{output\}:1/,
        /without writing.*no solution/s,
        /solution is invalid: step 1/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(Object.keys(commands).filter((name) => existsSync(path(`${name}.lmapf`)))).toEqual(['fine']);
  });

  test.each([
    [{ solverCmd: 'solve' }, /must have \{output\}/],
    [{ solverCmd: 'solve {output}', planner: 'pibt' }, /give one of the three/],
    [{ solverCmd: 'solve {output}', refine: 3 }, /refine does not reach a solver/],
    [{ atGoal: 'vanish' }, /only for a solverCmd/],
  ])('%j is refused', (content, message) => {
    const { status, stderr } = folderWith({ 'a.case.json': content }).run('golden check .');
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

describe('a sweep', () => {
  function sweep(spec, flags = '', files = {}) {
    const { path, run } = folderWith({ 'spec.json': spec, ...files });
    const { status, json } = run(`sweep spec.json -o out --jobs 1 --json${flags}`);
    return { status, json, rows: JSON.parse(readFileSync(path('out/results.json'), 'utf8')) };
  }

  test('pairs a solver with a planner, on a map of any format, and fails only the run that crashes', () => {
    const planners = ['pibt', { solverCmd: PIBT, label: 'solver' }, { solverCmd: 'echo oops >&2; exit 3 # {output}' }];
    const { status, json, rows } = sweep(
      { instances: 'maps.yaml', mapName: 'hall', steps: 20, planners },
      ' --against pibt',
    );
    expect([status, json.comparison.overall]).toMatchObject([1, [{ planner: 'solver', verdict: 'identical' }]]);
    expect(rows[1]).toMatchObject({ instance: 'hall', throughput: rows[0].throughput, responseP99Ms: null });
    expect(rows[2]).toMatchObject({ status: 'planner-failed', error: expect.stringMatching(/code 3.*oops/s) });
  });

  test('gives the costs of a one-shot solver', () => {
    const { rows } = sweep({ instances: 'problem.yaml', planners: [{ solverCmd: 'cp plan.txt {output}' }] });
    expect(rows).toMatchObject([{ status: 'finished', sumOfCosts: 6, makespan: 4 }]);
  });

  test('counts the ticks of a 2026 solution in steps, and refuses a run that was given longer', () => {
    const groups = [
      { steps: 4, planners: [{ solverCmd: 'test {ticks} = 8 && cp kit.json {output}' }] },
      { steps: 3, planners: [{ solverCmd: 'cp kit.json {output}' }] },
    ];
    expect(sweep({ instances: 'ticks.json', groups }, '', { 'kit.json': SOLUTION_2026 }).rows).toMatchObject([
      { status: 'finished', throughput: 0.75 },
      { status: 'audit-failed', error: expect.stringMatching(/ran for 8/) },
    ]);
  });
});
