import { PNG } from 'pngjs';
import { importSolution } from '../../src/formats/solutions/import-solution.js';
import { configWith, POOL_CONFIG, scenarioOf, writeFiles } from './files.js';
import { auditReplay } from './solutions.js';

/** The obstacles of the small instance, without its marks. */
export const FLOOR = ['......', '.@@...', '......', '..@...'];

export const floorAs = (free, blocked, between = '') =>
  FLOOR.map((row) => [...row].map((cell) => (cell === '@' ? blocked : free)).join(between));

export const octileOf = (rows) =>
  `type octile\nheight ${rows.length}\nwidth ${rows[0].length}\nmap\n${rows.join('\n')}\n`;

/** Each cell as a square of `side` pixels. */
export function shadesOf(side, free = 254, blocked = 0) {
  const rows = FLOOR.flatMap((row) =>
    Array(side).fill([...row].flatMap((cell) => Array(side).fill(cell === '@' ? blocked : free))),
  );
  return { width: rows[0].length, height: rows.length, shades: rows.flat() };
}

export const pgmOf = ({ width, height, shades }) =>
  Buffer.concat([Buffer.from(`P5\n# made up\n${width} ${height}\n255\n`), Buffer.from(shades)]);

export function pngOf({ width, height, shades }, colourOf = (shade) => [shade, shade, shade, 255]) {
  return PNG.sync.write(Object.assign(new PNG({ width, height }), { data: Buffer.from(shades.flatMap(colourOf)) }));
}

export const rosYamlOf = (changes = {}) =>
  Object.entries({ image: 'scan.pgm', resolution: 0.1, negate: 0, free_thresh: 0.196, ...changes })
    .map(([key, value]) => `${key}: ${value}\n`)
    .join('');

export function rhcrGridOf(weightOf = () => 1) {
  const rows = [...FLOOR.join('')].map((letter, cell) => {
    const weights = [0, 1, 2, 3].map((side) => weightOf(cell, side));
    return [cell, letter === '@' ? 'Obstacle' : 'Travel', 'None', Math.floor(cell / 6), cell % 6, ...weights, 1];
  });
  return `Grid size (x, y)\n4,6\nid,type,station,x,y,N,W,S,E,wait\n${rows.join('\n')}\n`;
}

export const PROBLEM_MAP =
  'map:\n  dimensions: [6, 4]\n  obstacles:\n  - !!python/tuple [1, 1]\n  - [2, 1]\n  - [2, 3]\n';

/** Two trips, as `[start x, start y, goal x, goal y]`, that `PATHS` solves with costs of 2 and 4. */
const TRIPS = [
  [0, 0, 2, 0],
  [5, 0, 3, 1],
];

export const PATHS = JSON.parse('[[[0,0],[1,0],[2,0]],[[5,0],[4,0],[4,0],[3,0],[3,1]]]');

export const arrowsOf = (paths) =>
  paths.map((path, agent) => `Agent ${agent}: ${path.map(([x, y]) => `(${y},${x})->`).join('')}\n`).join('');

export function visualizerOf(paths) {
  const times = Math.max(...paths.map((path) => path.length));
  const lineOf = (_, time) => `${time}:${paths.map((path) => `(${path[time] ?? path.at(-1)}),`).join('')}\n`;
  return Array.from({ length: times }, lineOf).join('');
}

export function scheduleOf(paths, names = ['left', 'right']) {
  const statesOf = (path) => path.map(([x, y], t) => `    - x: ${x}\n      y: ${y}\n      t: ${t}\n`).join('');
  return `schedule:\n${paths.map((path, agent) => `  ${names[agent]}:\n${statesOf(path) || '    []\n'}`).join('')}`;
}

export const TRACKER =
  'map_name,scen_type,type_id,agents,solution_cost,solution_plan\nhall,even,1,1,2,rr\nhall,even,1,2,6,"rr\nlwlu"\n';

export const RHCR_PATHS = '2\n0,0,0;1,0,1;1,1,2;\n5,3,0;11,3,1;11,2,2;\n';

/** Two ticks an action. Agent 1 follows agent 0, which is delayed on its way. */
export const SOLUTION_2026 = {
  version: '2026 LoRR',
  teamSize: 2,
  numTaskFinished: 3,
  makespan: 8,
  agentMaxCounter: 2,
  delayIntervals: [[[3, 4]], []],
  start: JSON.parse('[[0,1,"E"],[0,0,"E"]]'),
  actualPaths: [
    '[(0,0,1,0,0):(F 3,W 1)][(4,0,1,0,0):(F 1,R 2,W 1)]',
    '[(0,0,0,0,0):(F 2,W 2)][(4,0,0,0,0):(W 1,F 2,W 1)]',
  ],
  events: JSON.parse('[[2,0,0,1],[2,1,1,1],[5,0,0,2],[7,1,2,1]]'),
  tasks: JSON.parse('[[0,0,[0,2,0,3]],[1,0,[0,1]],[2,2,[0,2]]]'),
  actualSchedule: ['-1866432:0,5:-1', '-1866432:1,2:2'],
};

export const configOf2026 = (changes = {}) =>
  configWith({
    ...POOL_CONFIG,
    ...{ version: '2026 LoRR', teamSize: 2, numTasksReveal: 1, agentCounter: 2, agentSize: 1 },
    ...{ agentFile: 'ticks.agents', taskFile: 'ticks.tasks', ...changes },
  });

export const FIELD_FILES = {
  'plain.map': octileOf(FLOOR),
  'hall-even-1.scen': scenarioOf(...TRIPS),
  'problem.yaml': `${PROBLEM_MAP}agents:\n${TRIPS.map(
    (trip, agent) =>
      `- name: ${['left', 'right'][agent]}\n  start: [${trip.slice(0, 2)}]\n  goal: [${trip.slice(2)}]\n`,
  ).join('')}`,
  'maps.yaml': `tiny: |-\n  ..\nhall: |-\n  ${floorAs('.', '#').join('\n  ')}\n`,
  'kiva.map': '4,6\n3\n2\n100\nrr...e\n.@@..e\n.....e\nr.@...\n',
  'grid.csv': `${floorAs(0, 1, ',').join('\n')}\n`,
  'two-way.grid': rhcrGridOf(),
  'floor.png': pngOf(shadesOf(1)),
  'scan.pgm': pgmOf(shadesOf(3)),
  'scan.yaml': rosYamlOf(),
  'ticks.json': configOf2026(),
  'ticks.agents': '2\n1\n0\n',
  'ticks.tasks': '3\n2,3\n1\n2\n',
};

/** Audits a solution against one of `FIELD_FILES`: a `.map` as the map, and any other as the instance. */
export function auditAgainst(solution, against, { files, ...options } = {}) {
  const content = solution.constructor === Object ? JSON.stringify(solution) : solution;
  const path = writeFiles({ ...FIELD_FILES, ...files, solution: content });
  const warnings = [];
  const source = { [against.endsWith('.map') ? 'map' : 'instance']: path(against) };
  const report = auditReplay(
    importSolution(path('solution'), { ...source, ...options, warn: (text) => warnings.push(text) }),
  );
  return { ...report, warnings, faults: report.violations.map(({ kind, step, agents }) => [kind, step, ...agents]) };
}
