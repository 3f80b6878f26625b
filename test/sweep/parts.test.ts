import { writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { compare } from '../../src/sweep/comparison.js';
import { jobsOfShard } from '../../src/sweep/jobs.js';
import { findPlanner, requireUnchanged } from '../../src/sweep/planners.js';
import { Pool } from '../../src/sweep/pool.js';
import { panelsOf } from '../../src/sweep/report/panels.js';
import { renderReport } from '../../src/sweep/report/report.js';
import { formatCsv } from '../../src/sweep/results.js';
import { runInProcess } from '../../src/sweep/run-process.js';
import { readSpec } from '../../src/sweep/spec.js';
import { estimate } from '../../src/sweep/statistics.js';
import { Sweep } from '../../src/sweep/sweep.js';
import { project, STANDING_STILL } from './support.js';

vi.mock('../../src/sweep/run-process.js');

function row(fields) {
  const names = {
    instance: 'a',
    instanceHash: 'a',
    map: 'floor',
    planner: 'pibt',
    digest: JSON.stringify(fields),
    stallStep: null,
  };
  const figures = { agents: 10, seed: 0, steps: 100, tasksFinished: 100, throughput: 1, responseMeanMs: 2 };
  return { ...names, ...figures, status: 'finished', error: null, ...fields };
}

describe('jobs', () => {
  function plan(fields, prepare = () => {}) {
    const here = project();
    prepare(here);
    here.spec(fields);
    return new Sweep(here.path('spec.json'), here.path('out'), () => {}).jobs;
  }

  test('groups override the shared fields, planners override groups, and a repeated run counts once', () => {
    const second = { instances: ['b.json'], agents: [2, 3], steps: 7, planners: [{ planner: 'tfo-re', refine: 9 }] };
    const jobs = plan({ refine: 1, groups: [{}, second, { seeds: [0, 5] }] });
    expect(jobs.map(({ instance, label, options }) => [instance.name, instance.agents, label, options])).toEqual([
      ['a', 4, 'pibt', { refine: 1, steps: 20, seed: 0 }],
      ['b', 2, 'tfo-re refine=9', { refine: 9, steps: 7, seed: 0 }],
      ['b', 3, 'tfo-re refine=9', { refine: 9, steps: 7, seed: 0 }],
      ['a', 4, 'pibt', { refine: 1, steps: 20, seed: 5 }],
    ]);
  });

  test('every option is part of the identity, and the folder is not', () => {
    const changes = [{ steps: 9 }, { seeds: [1] }, { agents: [2] }, { refine: 1 }, { effort: 1 }, { timeLimitMs: 1 }];
    changes.push({ onConflict: 'wait' }, { threads: 2 }, { audit: true }, { planners: ['tfo'] }, {});
    const ids = changes.map((change) => plan(change)[0].id);
    expect(new Set(ids).size).toBe(changes.length);
    expect(plan({})[0].id).toBe(ids.at(-1));
  });

  test("a command's identity covers the files that it names", () => {
    const planners = [{ plannerCmd: 'node "my planner.mjs" --fast' }];
    const idOf = (code) => plan({ planners }, ({ write }) => write('my planner.mjs', code))[0].id;
    expect(idOf(STANDING_STILL)).toBe(idOf(STANDING_STILL));
    expect(idOf(STANDING_STILL)).not.toBe(idOf(''));
  });

  test.for([{ planner: 'mine.mjs' }, { plannerCmd: 'node mine.mjs' }, { solverCmd: 'node mine.mjs {output}' }])(
    'a checkout with Windows line endings gives %j the same identity',
    (planner) => {
      const idOf = (ending) =>
        plan({ planners: [planner] }, ({ write, read }) => {
          write('mine.mjs', STANDING_STILL + ending);
          write('a.json', read('a.json') + ending);
        })[0].id;
      expect(idOf('\r\n')).toBe(idOf('\n'));
    },
  );

  test('numbers and booleans may be in quotes, and one value stands for a list', () => {
    const idOf = (fields) => plan(fields)[0].id;
    const typed = { agents: '3', seeds: 2, steps: '9', audit: 'False', planners: [{ planner: 'tfo-re', refine: '2' }] };
    const exact = { agents: [3], seeds: [2], steps: 9, audit: false, planners: [{ planner: 'tfo-re', refine: 2 }] };
    expect(idOf(typed)).toBe(idOf(exact));
  });

  test('a title in Windows-1252 is read whole with a warning, and one in Cyrillic is refused', () => {
    const { path } = project();
    const text = '{ "instances": ["a.json"], "planners": ["pibt"],\n"title": "Caf\xe9 \x96 5 \x80" }';
    writeFileSync(path('spec.json'), text, 'latin1');
    const warn = vi.fn();
    expect(readSpec(path('spec.json'), warn).title).toBe('Café – 5 €');
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/spec.json:2: .*save the file as UTF-8/)]]);

    writeFileSync(path('spec.json'), text.replace('Caf', '\xd1\xea\xeb\xe0\xe4'), 'latin1');
    expect(() => readSpec(path('spec.json'), warn)).toThrow(/spec.json:2: .* is in neither UTF-8 nor Windows-1252/);
  });

  test("a folder stands for its instance, and a generated one has its map's name", () => {
    const jobs = plan({ instances: ['made'] }, ({ instance }) => instance('made/instance'));
    expect(jobs.map(({ instance }) => instance.name)).toEqual(['floor']);
  });

  test('different instances and grids never share a label', () => {
    const jobs = plan({ instances: ['?.json', 'other/a.json'] }, ({ instance }) =>
      instance('other/a', { rows: Array(4).fill('......') }),
    );
    expect(jobs.map(({ instance }) => instance.name)).toEqual(['a.json', 'b', 'other/a.json']);
    const [a, b, other] = jobs.map(({ instance }) => instance.map);
    expect([a, other]).toEqual([b, expect.stringMatching(/^floor#\w{6}$/)]);
    expect(other).not.toBe(a);
  });

  test('scenarios and bare maps join the plots of their map, and a bare map follows the seed', () => {
    const jobs = plan({ instances: ['a.json', 'x.scen', 'floor.map'], agents: [1], seeds: [0, 1] }, ({ write }) =>
      write('x.scen', 'version 1\n0\tmaps/floor.map\t6\t4\t0\t0\t5\t3\t8\n'),
    );
    expect(jobs.map(({ instance }) => instance.map)).toEqual(Array(6).fill('floor'));
    expect(new Set(jobs.map(({ instance }) => instance.hash)).size).toBe(4);
  });

  test.for([
    ['"planners": ["pibt",\n"nope"]', ':3: unknown planner "nope"'],
    ['"planners": ["gone.mjs"]', 'gone.mjs: cannot be read'],
    ['"planners": [{ "label": "x" }]', ':2: a planner object needs'],
    ['"planners": ["pibt",\n{ "planner": "tfo", "refine": "few" }]', ':3: planners[1].refine: '],
    ['"planners": ["pibt"], "effort": -1', 'effort must be'],
    ['"planners": ["pibt"], "groups": [{},\n{ "instances": ["c*"] }]', ':3: no instance file matches "c*"'],
    ['"planners": ["pibt"], "groups": [{}, { "refine": 1 }]', 'both called "pibt"'],
    ['"planners": ["pibt"], "agents": [4,\n5]', /:3: agents: .*has only 4 starts/],
    ['"planners": ["pibt"], "steps": "1.000"', ':2: steps: '],
    ['"groups": [\n{}]', ':3: groups[0] has no "planners"'],
    ['"planners" ["pibt"]', ':2: the JSON has'],
  ])('a spec with %j is refused', ([rest, message]) => {
    const { write, path } = project();
    write('spec.json', `{ "instances": ["a.json"],\n${rest} }`);
    expect(() => new Sweep(path('spec.json'), path('out'), () => {})).toThrow(message);
  });

  test('a planner edited after the start is not run under its old identity', () => {
    const { write, path } = project();
    write('mine.mjs', STANDING_STILL);
    const planner = findPlanner({ planner: 'mine.mjs' }, path('.'));
    requireUnchanged(planner);
    write('mine.mjs', '');
    expect(() => requireUnchanged(planner)).toThrow('was edited');
  });

  test.for([1, 2, 5, 20])('%i shards hold every job once, evenly', (count) => {
    const jobs = plan({ instances: ['?.json'], planners: ['pibt', 'tfo'], seeds: [0, 1, 2] });
    const shards = Array.from({ length: count }, (_, i) => jobsOfShard(jobs, { index: i + 1, count }));
    expect(shards.flatMap((own) => own.map(({ id }) => id)).sort()).toEqual(jobs.map(({ id }) => id).sort());
    expect(Math.max(...shards.map(({ length }) => length))).toBe(Math.ceil(jobs.length / count));
  });
});

test('the pool keeps to its threads and memory, and a job too large for it runs alone', async () => {
  const running = new Map();
  vi.mocked(runInProcess).mockImplementation(({ name }) => new Promise((end) => running.set(name, end)));
  const pool = new Pool({ jobs: 3, memory: 3000 });
  const add = (name, tableMb, threads) => {
    const instance = { agents: tableMb, freeCells: 2 ** 20 / 4.5 };
    pool.run({ name, instance, planner: { identity: 'ptfo' }, options: { threads } }, new AbortController().signal);
  };
  const after = async (...names) => {
    for (const name of names) running.get(name)(running.delete(name));
    await setImmediate();
    return [...running.keys()];
  };
  for (const job of [
    ['large', 1500],
    ['also large', 1500],
    ['huge', 9000],
    ['wide', 1, 2],
    ['small', 1],
  ])
    add(...job);
  expect(await after()).toEqual(['large', 'wide']);
  expect(await after('wide')).toEqual(['large', 'small']);
  expect(await after('large')).toEqual(['small', 'also large']);
  expect(await after('small', 'also large')).toEqual(['huge']);
});

test("intervals are Student's t", () => {
  expect(estimate([7])).toEqual({ mean: 7, margin: null });
  // Half zeros and half twos have a standard error of 1 / sqrt(n - 1).
  for (const [count, t] of [
    [2, 12.706],
    [10, 2.262],
    [12, 2.201],
    [30, 2.045],
    [1000, 1.962],
  ]) {
    const { mean, margin } = estimate(Array.from({ length: count }, (_, i) => 2 * (i % 2)));
    expect([mean, margin * Math.sqrt(count - 1)]).toEqual([1, expect.closeTo(t, 2)]);
  }
});

test('pairing finds a small steady gain among instances that differ widely, and no gain in noise', () => {
  const runs = (planner, counts) => counts.map((tasksFinished, i) => row({ planner, tasksFinished, instanceHash: i }));
  const rows = [
    ...runs('old', [100, 1000, 5000]),
    ...runs('gain', [102, 1021, 5095, 7]),
    ...runs('noise', [103, 970, 5000]),
  ];
  const { overall, unpaired } = compare(rows, { name: 'own', rows: null, against: 'old' });
  expect(unpaired).toBe(1);
  expect(overall).toMatchObject([
    { planner: 'gain', tasksPercent: { mean: expect.closeTo(2), margin: expect.closeTo(0.248) }, verdict: 'better' },
    { planner: 'noise', pairs: 3, verdict: 'no clear change' },
  ]);
});

test.for([
  ['=1+1', "'=1+1"],
  ['+a', "'+a"],
  ['-a', "'-a"],
  ['@a', "'@a"],
  ['\t=a', "' =a"],
  ['a;=b', `"a;'=b"`],
  ['a,"b"\nc', '"a,""b"" c"'],
  ['room-64', 'room-64'],
])('the name %j is the CSV cell %j', ([instance, cell]) => {
  expect(
    formatCsv([row({ instance })])
      .split('\n')[1]
      .split(',floor,')[0],
  ).toBe(cell);
});

test('means leave out failed runs, and runs of other lengths', () => {
  const failed = row({ status: 'failed', tasksFinished: null });
  const panels = panelsOf([row({}), row({ tasksFinished: 110 }), failed, row({ steps: 5, tasksFinished: 1 })]);
  expect(panels).toMatchObject([{ points: [{ runs: 2, tasks: { mean: 105 } }] }, { steps: 5 }]);
});

test('the report draws each map, needs no other file, and keeps names as text', async () => {
  const planners = ['<script>alert("\\")</script>', '__proto__', 'pibt'];
  const rows = planners.flatMap((planner) => [
    ...[10, 20].flatMap((agents) => [90, 110].map((tasksFinished) => row({ planner, agents, tasksFinished }))),
    row({ planner, map: '"><img src=x>', tasksFinished: 0, responseMeanMs: 0 }),
  ]);
  const report = await renderReport({ title: '<i>', planners, rows, missing: 3, comparison: null });
  const drawings = report.match(/<svg.*?<\/svg>/gs);
  expect(drawings).toHaveLength(2);
  for (const svg of drawings) {
    expect(svg).toContain('>&lt;script&gt;alert("\\")&lt;/script&gt;<');
    expect(svg).toContain('>__proto__<');
    expect(svg).not.toMatch(/NaN|undefined/);
  }
  expect(report).toContain('100 ± 127');
  expect(report).toContain('3 still to run');
  expect(report).not.toMatch(/<script|<img|<i>|<link|href="http/);
});
