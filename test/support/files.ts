import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../src/domain/errors.js';
import { scratchFolder } from './command.js';

export const MAP = 'type octile\nheight 4\nwidth 6\nmap\nE....E\n.@T.S.\n......\n..@...\n';

export const CONFIG = {
  mapFile: 'hall.map',
  agentFile: 'hall.agents',
  teamSize: 3,
  taskFile: 'hall.tasks',
  numTasksReveal: 1,
  taskAssignmentStrategy: 'roundrobin',
};

/** The JSON of the small instance, with some keys changed. */
export function configWith(changes) {
  return `${JSON.stringify({ ...CONFIG, ...changes }, null, 2)}\n`;
}

export const POOL_CONFIG = { taskAssignmentStrategy: undefined, numTasksReveal: 1.5, version: '2024 LoRR' };

export const CLEAN_FILES = {
  'hall.json': configWith({}),
  'hall.map': MAP,
  'hall.agents': '3\n0\n12\n23\n',
  'hall.tasks': '6\n2\n14\n21\n5\n18\n10\n',
};

export function scenarioOf(...rows) {
  return `version 1\n${rows.map((row) => ['0', 'hall.map', 6, 4, ...row, '4.5'].join('\t')).join('\n')}\n`;
}

/** Writes the small instance with some files changed (null: left out). Returns a function from names to paths. */
export function writeFiles(changes = {}) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ ...CLEAN_FILES, ...changes })) {
    if (content === null) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name) => join(folder, name);
}

/** The message of the `InputError` that `read` throws. Any other outcome fails the test. */
export function refusalOf(read) {
  try {
    read();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('the input was accepted');
}
