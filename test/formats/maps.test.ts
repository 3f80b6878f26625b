import { crc32, deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadInstance } from '../../src/formats/load-instance.js';
import { lmapf } from '../support/command.js';
import {
  FIELD_FILES,
  FLOOR,
  floorAs,
  octileOf,
  PROBLEM_MAP,
  pgmOf,
  pngOf,
  rhcrGridOf,
  rosYamlOf,
  shadesOf,
} from '../support/field-files.js';
import { configWith, refusalOf, writeFiles } from '../support/files.js';

function load(name, content, options = {}, more = {}) {
  const path = writeFiles({ ...FIELD_FILES, ...(content !== null && { [name]: content }), ...more });
  const warnings = [];
  const { name: _, ...instance } = loadInstance(path(name), { ...options, warn: (text) => warnings.push(text) });
  return { instance, warnings };
}

const cellsOf = (column) => [...new Set(column)].sort((a, b) => a - b);
const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
const plainPgm = ({ width, height, shades }) => `P2\n${width} ${height}\n1000\n${shades.join(' ')}\n`;

function rawPng(width, height, data) {
  const chunk = (type, body) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), body, Buffer.alloc(4)]);
    bytes.writeUInt32BE(body.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const chunks = [chunk('IHDR', header), chunk('IDAT', deflateSync(data)), chunk('IEND', Buffer.alloc(0))];
  return Buffer.concat([FIELD_FILES['floor.png'].subarray(0, 8), ...chunks]);
}

test.each([
  ['a POGEMA map', 'maps.yaml', null, { mapName: 'hall' }],
  ['the only POGEMA map, in UTF-16', 'a.yml', utf16(`"7": |\n ${floorAs('.', '#').join('\n ')}\n`), {}],
  ['a problem without agents', 'a.yaml', PROBLEM_MAP, {}],
  ['a problem in braces', 'a.yaml', '{map: {dimensions: [6, 4], obstacles: [[1, 1], [2, 1], [2, 3]]}}', {}],
  ['a problem with an alias', 'a.yaml', `x: &a [2, 3]\n${PROBLEM_MAP.replace('[2, 3]', '*a')}`, {}],
  ['a kiva map without marks', 'a.map', `4,6\n0\n3\n1\n${FLOOR.join('\r\n')}`, {}],
  ['a two-way RHCR grid', 'two-way.grid', null, {}],
  ['a grid', 'grid.csv', null, {}],
  ['a grid with semicolons and blank rows', 'a.csv', `;;\n${floorAs('0,0', '1,0', ';').join(';\n\n')}`, {}],
  ['a grid of quoted cells and tabs', 'a.txt', utf16(floorAs('"0"', '"1"', '\t').join('\n')), {}],
  ['a grid from numpy', 'a.txt', floorAs('0.000e+00', '1.000e+00', ' ').join('\n'), {}],
  ['a grid that names its separator', 'a.csv', `sep=|\r${floorAs(0, 1, '|').join('\r')}`, {}],
  ['a picture', 'floor.png', null, {}],
  ['a picture on nothing', 'a.png', pngOf(shadesOf(2), (shade) => [0, 0, 90, 255 - shade]), { cellSize: 2 }],
  ['a ROS map', 'scan.yaml', null, { cellSize: 0.3 }],
  ['a ROS map from another machine', 'a.yaml', rosYamlOf({ image: '/home/robot/scan.pgm' }), { cellSize: 0.3 }],
  ['a negated ROS map', 'a.yaml', rosYamlOf({ image: 'dark.pgm', negate: true }), { cellSize: 0.1 }],
])('%s gives the instance of the .map', (_, name, content, options) => {
  const more = { 'dark.pgm': plainPgm(shadesOf(1, 0, 1000)) };
  expect(load(name, content, { ...options, agents: 3 }, more)).toEqual(load('plain.map', null, { agents: 3 }));
});

test('a problem gives the instance of its scenario', () => {
  expect(load('problem.yaml', null)).toEqual(load('hall-even-1.scen', null));
});

test('an instance, an audit and generate take any map', () => {
  const path = writeFiles({ ...FIELD_FILES, 'a.json': configWith({ mapFile: 'floor.png' }), 'a.txt': '0:(1,1),\n' });
  expect(loadInstance(path('a.json')).grid).toEqual(loadInstance(path('hall.json')).grid);
  const run = (line) => lmapf([...line.split(' '), '--json'], { cwd: path('.') }).json;
  expect(run('audit a.txt --map maps.yaml --map-name hall').violations).toMatchObject([{ kind: 'obstacle' }]);
  expect(run('generate scan.yaml --cell-size 0.3 -o made')).toMatchObject({ width: 6, height: 4 });
});

describe('marks', () => {
  test('swamp is plain ground on a map with water', () => {
    const { instance } = load('a.map', octileOf(['SS....', '.W@...', '......', '..@..S']));
    expect(instance).toEqual(load('plain.map', null).instance);
  });

  test('goals drawn from marked cells only are announced', () => {
    const { instance, warnings } = load('a.map', octileOf(['SS....', ...FLOOR.slice(1)]));
    expect(cellsOf(instance.tasks.errands)).toEqual([0, 1]);
    expect(warnings).toEqual([expect.stringMatching(/goals are drawn from the 2 marked cells only/)]);
  });

  test('a kiva map gives the team, the goals, and homes until they run out', () => {
    const { starts, tasks } = load('kiva.map', null).instance;
    expect([starts.length, cellsOf(tasks.errands)]).toEqual([2, [5, 11, 17]]);
    expect(cellsOf(load('kiva.map', null, { agents: 5 }).instance.starts.slice(0, 3))).toEqual([0, 1, 18]);
  });

  test("POGEMA's marks limit starts and goals", () => {
    const { starts, tasks } = load('a.yaml', 'a: |\n  .@$!\n', { agents: 2 }).instance;
    expect([cellsOf(starts), cellsOf(tasks.errands)]).toEqual([
      [0, 1],
      [0, 2],
    ]);
  });

  test('a POGEMA map may begin with a row of marks', () => {
    expect(load('a.yaml', 'a: |\n  !!\n  @$\n').instance.starts).toEqual(Int32Array.of(2));
  });

  test("POGEMA's letters are agents", () => {
    const { starts, tasks } = load('a.yaml', 'a: |\n  bA.\n  Ba.\n').instance;
    expect([[...starts], [...tasks.errands]]).toEqual([
      [4, 0],
      [1, 3, 4, 0],
    ]);
  });
});

describe('a ROS cell', () => {
  const withPixel = (shade, changes, options) => {
    const image = shadesOf(3);
    return load('scan.yaml', rosYamlOf(changes), options, {
      'scan.pgm': pgmOf({ ...image, shades: image.shades.with(2, shade) }),
    });
  };

  test.each([
    [206, {}, 0, []],
    [205, {}, 1, []],
    [205, { free_thresh: 0.25 }, 0, [expect.stringMatching(/unknown space.*0\.196/)]],
  ])('with one pixel of %i under %j', (shade, changes, blocked, said) => {
    const { instance, warnings } = withPixel(shade, changes, { cellSize: 0.3 });
    expect([instance.grid.blocked[0], warnings]).toEqual([blocked, said]);
  });

  test('is blocked by a pixel that it only partly covers', () => {
    const { width, blocked } = withPixel(0, {}, { cellSize: 0.25 }).instance.grid;
    expect([width, ...blocked.slice(0, 3)]).toEqual([7, 1, 1, 0]);
  });

  test('is one pixel by default, which is said', () => {
    const { instance, warnings } = load('scan.yaml', null);
    expect([instance.grid.width, warnings]).toEqual([18, [expect.stringMatching(/--cell-size/)]]);
  });
});

const laughs = Array.from(
  { length: 12 },
  (_, level) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`)}]\n`,
);

test.each([
  ['maps.yaml', null, {}, /maps.yaml:1: the file has 2 maps; choose with --map-name from "tiny", "hall"/],
  ['maps.yaml', null, { mapName: 'hal' }, /no map is named "hal"/],
  ['grid.csv', null, { mapName: 'hall' }, /--map-name is only for/],
  ['plain.map', null, { cellSize: 2 }, /--cell-size is only for/],
  ['scan.yaml', null, { cellSize: 9 }, /has no cells; set --cell-size/],
  ['a.yaml', 'a: |\n  ...\n  .?.\n', {}, /a.yaml:3: row 1 of "a" has "\?" at x = 1/],
  ['a.yaml', 'a: |\n  a..\n', {}, /the map has no "A"/],
  ['a.yaml', 'a: |\n  .@$!\n', { agents: 3 }, /there is room for 2/],
  ['a.yaml', 'name: robot\n', {}, /no POGEMA file of maps/],
  ['a.yaml', `${PROBLEM_MAP}map: 3\n`, {}, /a.yaml:7: "map" is given twice/],
  ['a.yaml', `${PROBLEM_MAP}agents: [\n`, {}, /a.yaml:\d: this is not YAML/],
  [
    'a.yaml',
    `${PROBLEM_MAP}agents:\n- start: [1, 1]\n  goal: [0, 0]\n`,
    {},
    /a.yaml:8: the start \(1,1\) is an obstacle/,
  ],
  ['a.yaml', `${PROBLEM_MAP}agents:\n- potentialGoals: [[0, 0]]\n`, {}, /task assignment/],
  ['a.yaml', `${PROBLEM_MAP}dynamic_obstacles: {a: []}\n`, {}, /dynamic_obstacles, which are not simulated/],
  ['a.yaml', 'roadmap:\n  edges: [[A, B]]\n', {}, /on a roadmap/],
  ['a.yaml', 'map:\n  dimensions: [90000, 90000]\n', {}, /past the limit/],
  ['a.yaml', `a0: &a0 x\n${laughs.join('')}${PROBLEM_MAP}`, {}, /aliases expand past the limit/],
  ['a.yaml', `${PROBLEM_MAP}x: [${'0,'.repeat(2e6)}]`, {}, /the YAML is past the limit/],
  ['a.yaml', rosYamlOf({ image: 'lost.pgm' }), {}, /a.yaml:1: .*lost.pgm: cannot be read/],
  ['a.yaml', rosYamlOf({ resolution: '0,05' }), {}, /a.yaml:2: resolution must be a number/],
  ['a.grid', rhcrGridOf((cell, side) => (cell === 1 && side === 2 ? 'inf' : 1)), {}, /a.grid:5: .*one-way/],
  ['a.grid', rhcrGridOf(() => 2), {}, /weighted moves are not simulated/],
  ['a.map', '4,6\n0\n3\n1\n......\n', {}, /a.map:5: the map ends after 1 rows/],
  ['a.csv', ',0,1,2\n0,0,0,1\n', {}, /a.csv:1: the empty cell in column 1 .*header/],
  ['a.csv', '# floor\n#REF!,0\n0,1\n', {}, /a.csv:2: "#REF!" in column 1/],
  ['a.csv', '0,0,1\n\n0,1\n', {}, /a.csv:3: this row has 2 cells/],
  ['a.xlsx', 'PK\x03\x04', {}, /save the sheet as CSV/],
  ['a.png', Buffer.from('ffd8ffe0', 'hex'), {}, /neither a PNG nor a PGM/],
  ['a.png', FIELD_FILES['floor.png'].subarray(0, 60), {}, /cut short/],
  ['a.png', rawPng(60_000, 60_000, Buffer.alloc(9)), {}, /past the limit/],
  ['a.png', rawPng(2, 2, Buffer.alloc(1 << 20)), {}, /its data is not that of 2 by 2 pixels/],
  ['a.png', rawPng(9, 9, Buffer.alloc(9)), {}, /its data is not that of 9 by 9 pixels/],
  ['a.pgm', 'P5\n4 4\n255\nxx', {}, /cut short, at 2 of 16 pixels/],
])('bad file %#, %s, is refused by name', (name, content, options, message) => {
  expect(refusalOf(() => load(name, content, options))).toMatch(message);
});
