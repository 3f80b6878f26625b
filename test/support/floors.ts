import { populate } from '../../src/formats/generate-instance.js';
import { formatMap } from '../../src/formats/map-file.js';
import { scratchFolder } from './command.js';
import { gridOf } from './instances.js';
import { scratchFile } from './logs.js';

/** Two rooms, and between them a passage from (8,4) to (15,4). */
export const TWO_ROOMS = Array.from({ length: 9 }, (_, y) => `........${(y === 4 ? '.' : '@').repeat(8)}........`);

/** A hall, and above it dead ends eight cells deep in every third column. */
export const COMB = Array.from({ length: 11 }, (_, y) => (y < 8 ? '@.@' : '...').repeat(8));

export function populated(rows, agents, seed = 0) {
  return populate('floor', { grid: gridOf(...rows), rows }, { agents, seed });
}

export function mapFile(rows, name = 'floor.map') {
  return scratchFile(name, formatMap(rows));
}

/** A scenario of two agents that must pass each other in a lane, and cannot. */
export function laneFile() {
  const folder = scratchFolder();
  scratchFile('lane.map', formatMap(['......']), folder);
  return scratchFile(
    'lane.scen',
    'version 1\n0\tlane.map\t6\t1\t0\t0\t5\t0\t5\n0\tlane.map\t6\t1\t5\t0\t0\t0\t5\n',
    folder,
  );
}
