import { existsSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadInstance } from '../../src/formats/load-instance.js';
import { lmapf } from '../support/command.js';
import { CLEAN_FILES, configWith, MAP, POOL_CONFIG, refusalOf, scenarioOf, writeFiles } from '../support/files.js';
import { runToEnd } from '../support/instances.js';
import { POOL_TASKS } from '../support/solutions.js';

function load(changes = {}, name = 'hall.json', options = {}) {
  const warnings = [];
  const instance = loadInstance(writeFiles(changes)(name), { ...options, warn: (text) => warnings.push(text) });
  return { instance, warnings };
}

const everyFile = (change) =>
  Object.fromEntries(Object.entries(CLEAN_FILES).map(([name, text]) => [name, change(text)]));
const config = (changes) => ({ 'hall.json': configWith(changes) });
const map = (from, to) => ({ 'hall.map': MAP.replace(from, to) });
const agents = (text) => ({ 'hall.agents': text });
const tasks = (text) => ({ 'hall.tasks': text });
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => new Uint8Array(Uint32Array.from(text, (letter) => letter.charCodeAt(0)).buffer);

test('a clean instance reads as it is written', () => {
  const { instance, warnings } = load();
  expect(instance).toMatchObject({ name: 'hall', grid: { width: 6, height: 4 }, rule: { kind: 'roundrobin' } });
  expect(instance.grid.blocked.join('')).toBe('000000011000000000001000');
  expect([...instance.starts]).toEqual([0, 12, 23]);
  expect([...instance.tasks.errands]).toEqual([2, 14, 21, 5, 18, 10]);
  expect(warnings).toEqual([]);
});

test.each([
  ['CRLF', everyFile((text) => text.replaceAll('\n', '\r\n'))],
  ['CR', everyFile((text) => text.replaceAll('\n', '\r'))],
  ['a byte-order mark', everyFile((text) => `\ufeff${text}`)],
  ['UTF-16', everyFile((text) => utf16(`\ufeff${text}`))],
  ['big-endian UTF-16 without a mark', everyFile((text) => utf16(text).swap16())],
  ['UTF-32', everyFile((text) => utf32(`\ufeff${text}`))],
  ['a legacy code page', everyFile((text) => Buffer.from(`# entrepôt\n${text}`, 'latin1'))],
  ['comments, blanks and spaces', everyFile((text) => `# a\n\n${text.replaceAll('\n', ' \n\n # b\n\t').trimEnd()}`)],
  ['comments at the ends of lines', everyFile((text) => text.replaceAll('\n', ' # note\n'))],
  ['lower case', everyFile((text) => text.toLowerCase())],
  ['a header in another case and order', map(/^.*map\n/s, 'WIDTH: 6\nHeight\t4\nMap\n')],
  ['the short header', map(/^.*map\n/s, '4,6\n')],
  ['numbers in quotes', { ...config({ teamSize: '3', numTasksReveal: '1' }), ...agents('"3"\n"0"\n\'12\'\n23') }],
  ['numbers from numpy and spreadsheets', agents('3,,\n0.0;\n1.200000000000000000e+01\n+23,\n,,\n')],
  ['JSON with a trailing comma', { 'hall.json': `/* a */ ${configWith({}).replace('\n}', ', // b\n}')}` }],
  ['another spelling of the rule', config({ taskAssignmentStrategy: 'Round-Robin' })],
  ['a backslash path', { ...config({ mapFile: 'maps\\hall.map' }), 'hall.map': null, 'maps/hall.map': MAP }],
  ['a backslash that JSON takes for a tab', { ...config({ mapFile: 'maps\top.map' }), 'maps/top.map': MAP }],
  ['a lone backslash', { 'hall.json': configWith({}).replace('hall.map', 'maps\\m.map'), 'maps/m.map': MAP }],
  ['more starts than agents', agents('4\n0\n12\n23\n1\n')],
])('%s gives the clean instance', (_, changes) => {
  expect(load(changes)).toEqual(load());
});

test.each([
  ['a second grid', { 'hall.map': MAP + MAP }, /hall.map:9: ignoring what follows/],
  ['water', map('T', 'W'), /hall.map:6: O and W are read as obstacles/],
  ['an unknown key', config({ numTaskReveal: 2 }), /hall.json:8: ignoring "numTaskReveal"/],
  ['tasks given ahead', config({ numTasksReveal: 3 }), /one task at a time/],
])('%s gives the clean instance and a warning', (_, changes, warning) => {
  expect(load(changes)).toEqual({ instance: load().instance, warnings: [expect.stringMatching(warning)] });
});

test('a name in another letter case is found, unless two files could be meant', (context) => {
  if (existsSync(writeFiles()('HALL.MAP'))) context.skip('the file system ignores letter case');
  const changes = { ...config({ mapFile: 'Maps/Hall.map' }), 'maps/hall.map': MAP };
  expect(load(changes)).toEqual({ ...load(), warnings: [expect.stringMatching(/hall.json:2: .*maps.hall.map/)] });
  expect(refusalOf(() => load({ ...changes, 'maps/HALL.map': MAP }))).toMatch(/could be .*HALL.map or .*hall.map/);
});

test.each([
  ['no count line', agents('12\n0\n23\n'), /hall.agents:1: the count is 12, but 2 .*count line missing/],
  ['a stale count', tasks('1\n2\n14\n'), /hall.tasks:1: the count is 1, but 2/],
  ['an empty file', tasks(''), /hall.tasks:1: the file is empty/],
  ['a start on an obstacle', agents('3\n0\n\n8\n23\n'), /hall.agents:4: start 8 is the obstacle at \(2,1\)/],
  ['a shared start', agents('3\n0\n12\n0\n'), /hall.agents:4: agent 2 .* agent 0 does on line 2/],
  ['a start as x,y', agents('3\n0,0\n0,2\n5,3\n'), /hall.agents:2: .*row \* width \+ column/],
  ['a goal off the map', tasks('2\n2\n24\n'), /hall.tasks:3: goal 24 is off the map/],
  ['cells by column', tasks('4\n8\n10\n15\n20\n'), /hall.tasks:2: .*x and y look swapped/],
  ['cells from 1', tasks('4\n1\n6\n10\n24\n'), /hall.tasks:5: .*numbered from 1/],
  ['a junk number', tasks('2\n2\n1O\n'), /hall.tasks:3: "1O" is not a whole number/],
  ['a negative cell', tasks('1\n-2\n'), /hall.tasks:2: "-2" is not/],
  ['a number that may be a thousand', tasks('1\n1.000\n'), /hall.tasks:2: "1.000" is not/],
  ['errands under a 2023 rule', tasks('1\n1,002\n'), /hall.tasks:2: this line has 2 numbers/],
  ['a short row', map('......', '.....'), /hall.map:7: this row has 5 cells, but the width is 6/],
  ['a missing row', map('......\n', ''), /hall.map:7: the map ends after 3 rows/],
  ['swapped sides', map(/^.*map\n/s, '6,4\n'), /hall.map:2: .*width and height look swapped/],
  ['a wall drawn with #', map('E....E', '#....E\nE....E'), /hall.map:5: "#" at x = 0 is not a map cell/],
  ['a team too large', config({ teamSize: 4 }), /hall.json:4: teamSize is 4, but .* only 3 starts/],
  ['a fractional team', config({ teamSize: 2.5 }), /hall.json:4: teamSize must be a whole number/],
  ['a missing key', config({ agentFile: undefined }), /hall.json:1: agentFile is missing/],
  ['a key given twice', config({ TeamSize: 2 }), /hall.json:8: "TeamSize" is given twice/],
  ['an unknown rule', config({ taskAssignmentStrategy: 'best' }), /hall.json:7: "best" is not one of/],
  ['an unknown version', config({ version: '2031 LoRR' }), /hall.json:8: version "2031 LoRR"/],
  ['broken JSON', { 'hall.json': configWith({}).replace('3,', '3') }, /hall.json:5: .*where "," or "}"/],
  ['a missing file', tasks(null), /hall.json:5: .*hall.tasks: cannot be read: no such file/],
  ['a folder', config({ mapFile: '.' }), /hall.json:2: .*it is a folder/],
  ['a map past the limit', map('4\nwidth 6', '100000\nwidth 100000'), /hall.map:3: .*past the limit/],
  ['a team past the limit', config({ teamSize: 1e9 }), /hall.json:4: .*limit of 250000/],
  ['tasks past the limit', tasks('900000000\n2\n'), /hall.tasks:1: .*past the limit/],
  ['a pool past the limit', config({ ...POOL_CONFIG, numTasksReveal: 1e9 }), /hall.json:6: .*pool of 1 to/],
])('%s is refused at its line', (_, changes, message) => {
  expect(refusalOf(() => load(changes))).toMatch(message);
});

test('a huge file is refused unread', () => {
  const path = writeFiles();
  truncateSync(path('hall.tasks'), 300 << 20);
  expect(refusalOf(() => loadInstance(path('hall.json')))).toMatch(/past the limit of 256 MB/);
});

test('a map of four million cells loads', () => {
  const { instance } = load({ 'hall.map': `2000,2000\n${`${'.'.repeat(2000)}\n`.repeat(2000)}` });
  expect(instance.grid.blocked.length).toBe(4e6);
});

test('the command exits 2 on bad input, with one line', () => {
  const { status, stdout, stderr } = lmapf(['run', writeFiles(tasks('1\nx\n'))('hall.json')]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^lmapf: .*hall.tasks:2: .*\n$/);
});

describe('odd goals', () => {
  test('an unreachable goal is a warning, and the others keep working', async () => {
    const { instance, warnings } = load({ ...map('......\n..@', '@.....\n.@@'), ...agents('3\n0\n13\n23\n') });
    expect(warnings).toEqual([expect.stringMatching(/hall.tasks:6: the goal at \(0,3\) is unreachable/)]);
    const { finishedBy } = (await runToEnd(instance, { steps: 60 })).frames.at(-1).state;
    expect(finishedBy[1]).toBe(1);
    expect(Math.min(finishedBy[0], finishedBy[2])).toBeGreaterThan(5);
  });

  test('a goal at the start counts after a step there', async () => {
    const { frames } = await runToEnd(load(tasks('3\n0\n12\n23\n')).instance, { steps: 1 });
    expect(frames[0].state.tasksFinished).toBe(3);
  });

  test('agents that all want the same cells take turns', async () => {
    const { summary } = await runToEnd(load(tasks('2\n3\n15\n')).instance, { steps: 40 });
    expect(summary.valid).toBe(true);
    expect(summary.tasksFinished).toBeGreaterThan(5);
  });
});

describe('pool instances', () => {
  const of2026 = { version: '2026 LoRR', agentSize: 1, agentCounter: 3, delayConfig: { pDelay: 0.01 } };

  test.each([{}, of2026])('run and audit, with a line only on the ticks of 2026: %j', (more) => {
    const path = writeFiles({ ...config({ ...POOL_CONFIG, ...more }), ...tasks(POOL_TASKS) });
    const run = lmapf(['run', path('hall.json'), '--steps', 30, '--log', path('run.lmapf'), '--json']);
    expect(run.stderr).toMatch(more === of2026 ? /^[^\n]*ticks and delays[^\n]*\n$/ : /^$/);
    expect(run.json.tasksFinished).toBeGreaterThan(5);
    const { tasksFinished } = run.json;
    expect(lmapf(['audit', path('run.lmapf'), '--json']).json).toMatchObject({ valid: true, tasksFinished });
  });

  test('hold several errands a task, and a pool rounded down', () => {
    const { instance } = load({ ...config(POOL_CONFIG), ...tasks(POOL_TASKS) });
    expect(instance.rule).toEqual({ kind: 'pool', poolSize: 4 });
    expect([...instance.tasks.offsets]).toEqual([0, 2, 3, 5, 6, 7]);
  });
});

describe('scenarios and bare maps', () => {
  const scenario = scenarioOf([0, 0, 5, 3], [5, 0, 0, 2], [3, 1, 1, 3]);
  const loadScenario = (text, options = { agents: 2 }) => load({ 'a.scen': text }, 'a.scen', options);

  test('the first rows give the starts, and every row a goal', () => {
    const { instance } = loadScenario(scenario);
    expect([[...instance.starts], [...instance.tasks.errands]]).toEqual([
      [0, 5],
      [23, 12, 19],
    ]);
  });

  test('with every row in use, agents shuttle', () => {
    expect([...loadScenario(scenario, {}).instance.tasks.errands]).toEqual([23, 12, 19, 0, 5, 9]);
  });

  test.each([' ', ';', ','])('columns may be parted by %j', (separator) => {
    expect(loadScenario(scenario.replaceAll('\t', separator))).toEqual(loadScenario(scenario));
  });

  test('the map is found in the folder above', () => {
    expect(load({ 'scen/a.scen': scenario }, 'scen/a.scen', { agents: 2 })).toEqual(loadScenario(scenario));
  });

  test.each([
    [scenarioOf([0, 0, 3, 5], [0, 5, 2, 0]), /a.scen:2: the goal \(3,5\) is off the map; x and y look swapped/],
    [scenarioOf([0, 0, 5, 3], [1, 1, 0, 2]), /a.scen:3: the start \(1,1\) is an obstacle; x is the column/],
    [scenarioOf([0, 0, 5, 3], [0, 0, 0, 2]), /a.scen:3: agent 1 starts at \(0,0\)/],
    [scenarioOf([0, 0, 5, 3], [5, 0, 0]), /a.scen:3: this row has 8 fields/],
    [scenarioOf([0, 0, 5, 3]), /a.scen:2: 2 agents are too many/],
    [scenario.replace('6\t4', '7\t4'), /a.scen:2: .*is it the right map/],
  ])('a faulty scenario is refused: %#', (text, message) => {
    expect(refusalOf(() => loadScenario(text))).toMatch(message);
  });

  test('a bare map gets starts and goals from the seed', () => {
    const withSeed = (seed) => load({}, 'hall.map', { agents: 5, seed }).instance;
    expect(new Set(withSeed(1).starts).size).toBe(5);
    expect(withSeed(1)).toEqual(withSeed(1));
    expect(withSeed(1).starts).not.toEqual(withSeed(2).starts);
  });

  test.each(['a.scen', 'hall.map'])('the command runs %s', (name) => {
    const { json } = lmapf(['run', writeFiles({ 'a.scen': scenario })(name), '--agents', 2, '--steps', 30, '--json']);
    expect(json).toMatchObject({ agents: 2, valid: true });
    expect(json.tasksFinished).toBeGreaterThan(2);
  });
});
