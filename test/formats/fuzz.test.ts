import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../src/domain/errors.js';
import { randomBelow, randomStream } from '../../src/domain/random.js';
import { loadInstance } from '../../src/formats/load-instance.js';
import { importSolution } from '../../src/formats/solutions/import-solution.js';
import { decodeStep, decodeViolations, encodeEvent } from '../../src/replay/codec/event-codec.js';
import { decodeInstance, encodeInstance } from '../../src/replay/codec/header-codec.js';
import {
  arrowsOf,
  FIELD_FILES,
  PATHS,
  RHCR_PATHS,
  SOLUTION_2026,
  scheduleOf,
  TRACKER,
} from '../support/field-files.js';
import { CLEAN_FILES, configWith, POOL_CONFIG, scenarioOf, writeFiles } from '../support/files.js';
import { auditReplay, POOL_TASKS, SOLUTION_2023, SOLUTION_2024 } from '../support/solutions.js';

const RUNS = Number(process.env.LMAPF_FUZZ_RUNS ?? 500);
const SEED = Number(process.env.LMAPF_TEST_SEED ?? 1);

const NUMBERS = '-1 0 1 2 3 7 23 24 -0 0.5 1e9 1e999 2147483647 2147483648 99999999999999999999'.split(' ');
const VALUES = ['null', 'true', '[]', '[[]]', '{}', '{"toString":1}', '""', '"T"', '"U"', '"__proto__"', ...NUMBERS];
const MARKS = [...',:;"\\#()[]{}=/ \t\r\n\0@TWFU\xff', '/*', '..', '&a ', '*a', '!!', '- ', '|'];

const fourWay = {
  ...SOLUTION_2023,
  actionModel: 'MAPF',
  verticalSense: 'natural',
  actualPaths: ['R,R,W,D', 'W,R,R,W', 'U,L,L,D'],
  plannerPaths: ['R,R,W,D', 'W,R,R,W', 'U,L,L,D'],
  jumps: [[3, 0, 0, 3]],
};

const FILES = {
  ...CLEAN_FILES,
  ...FIELD_FILES,
  'one.yaml': 'a: |-\n  .@$!\n  a#.A\n',
  'arrows.txt': arrowsOf(PATHS),
  'schedule.yaml': `statistics:\n  cost: 6\n${scheduleOf(PATHS)}`,
  'tracker.csv': TRACKER.replace(/.*,rr\n/, ''),
  'rhcr.txt': RHCR_PATHS,
  '2026.json': JSON.stringify(SOLUTION_2026),
  'pool.json': configWith({ ...POOL_CONFIG, taskFile: 'pool.tasks' }),
  'pool.tasks': POOL_TASKS,
  'a.scen': scenarioOf([0, 0, 1, 0], [5, 0, 5, 1]),
  '2023.json': JSON.stringify(SOLUTION_2023),
  '2024.json': JSON.stringify(SOLUTION_2024),
  'four-way.json': JSON.stringify(fourWay),
  'lacam.txt': 'agents=2\nstarts=(0,0),(5,0),\ngoals=(1,0),(5,1),\nsolution=\n0:(0,0),(5,0),\n1:(1,0),(5,1),\n',
  'turns.txt': '0:(0,0,X_PLUS),\n1:(1,0,X_PLUS),\n2:(1,0,Y_MINUS),\n',
  '2023.zip': zipSync({ 'a.json': strToU8(JSON.stringify(SOLUTION_2023)) }, { mtime: '2020-01-01' }),
  '2023.gz': gzipSync(JSON.stringify(SOLUTION_2023)),
};

function mutate(original, random) {
  const pick = (items) => items[randomBelow(random, items.length)];
  const replaceOne = (text, pattern, replacements) => {
    const match = pick([...text.matchAll(pattern)]);
    return match ? text.slice(0, match.index) + pick(replacements) + text.slice(match.index + match[0].length) : text;
  };
  let text = Buffer.from(original).toString('latin1');
  for (let edits = 1 + randomBelow(random, 2); edits > 0; edits--) {
    const at = randomBelow(random, text.length);
    const [head, tail] = [text.slice(0, at), text.slice(at)];
    text = pick([
      () => replaceOne(text, /\d+/g, NUMBERS),
      () => replaceOne(text, /\d+|"[^"]*"|\[[^[\]]*\]/g, VALUES),
      () => head + pick(MARKS) + tail,
      () => head + String.fromCharCode(randomBelow(random, 256)) + tail.slice(1),
      () => head + tail.slice(randomBelow(random, 12)),
      () => head + tail.slice(0, randomBelow(random, 30)) + tail,
      () => head,
    ])();
  }
  return Buffer.from(text, 'latin1');
}

/** Whatever is accepted must also fit a log, whose reader checks every bound. */
function read(path, instance, solution) {
  const warn = () => {};
  if (solution === undefined) return decodeInstance(encodeInstance(loadInstance(path(instance), { warn })));
  const source = { [instance === 'hall.map' ? 'map' : 'instance']: path(instance) };
  const { replay, frames, violations } = auditReplay(importSolution(path(solution), { ...source, warn }));
  const { starts, grid } = decodeInstance(encodeInstance(replay.instance));
  const bounds = { agents: starts.length, cells: grid.blocked.length };
  for (const { events, state } of frames) decodeStep(events.map(encodeEvent), state.step, bounds);
  return decodeViolations(violations);
}

test.each([
  ['hall.json', 'hall.json'],
  ['pool.json', 'pool.json'],
  ['hall.map', 'hall.json'],
  ['hall.map', 'hall.map'],
  ['hall.agents', 'hall.json'],
  ['hall.tasks', 'hall.json'],
  ['pool.tasks', 'pool.json'],
  ['a.scen', 'a.scen'],
  ['2023.json', 'hall.json', '2023.json'],
  ['2023.json', 'hall.map', '2023.json'],
  ['2024.json', 'pool.json', '2024.json'],
  ['2024.json', 'hall.map', '2024.json'],
  ['four-way.json', 'hall.json', 'four-way.json'],
  ['lacam.txt', 'a.scen', 'lacam.txt'],
  ['turns.txt', 'hall.map', 'turns.txt'],
  ['2023.zip', 'hall.json', '2023.zip'],
  ['2023.gz', 'hall.json', '2023.gz'],
  ...['one.yaml', 'problem.yaml', 'kiva.map', 'two-way.grid', 'grid.csv', 'floor.png', 'scan.yaml'].map((name) => [
    name,
    name,
  ]),
  ['scan.pgm', 'scan.yaml'],
  ['arrows.txt', 'hall-even-1.scen', 'arrows.txt'],
  ['schedule.yaml', 'problem.yaml', 'schedule.yaml'],
  ['tracker.csv', 'hall-even-1.scen', 'tracker.csv'],
  ['rhcr.txt', 'hall.map', 'rhcr.txt'],
  ['2026.json', 'ticks.json', '2026.json'],
  ['2026.json', 'hall.map', '2026.json'],
])(
  'a mangled %s, read with %s, gives a result or an error that names a file',
  (name, instance, solution = undefined) => {
    const path = writeFiles(FILES);
    read(path, instance, solution);
    const random = randomStream(SEED, name + instance);
    let refused = 0;
    for (let run = 0; run < RUNS; run++) {
      const bytes = mutate(FILES[name], random);
      writeFileSync(path(name), bytes);
      try {
        read(path, instance, solution);
      } catch (error) {
        const context = `seed ${SEED}, run ${run}: ${JSON.stringify(bytes.toString('latin1'))}`;
        expect(error, context).toBeInstanceOf(InputError);
        expect(error.message, context).toContain(path('.'));
        expect(error.message, context).not.toMatch(/undefined|NaN|\[object|Cannot read/);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(0);
    expect(refused).toBeLessThan(RUNS);
  },
  Math.max(120_000, RUNS * 50),
);
