import { posix } from 'node:path';
import { cellAt, type Grid, NO_CELL } from '../domain/grid.js';
import type { Instance } from '../domain/instance.js';
import { LIMITS } from '../domain/limits.js';
import type { MapOptions } from './maps/map-format.js';
import { readMap } from './maps/read-map.js';
import { readNamedFile, withForwardSlashes } from './named-file.js';
import { integerOf, unquoted } from './numbers.js';
import { SourceFile } from './source-file.js';
import { quote, type TextFile, withoutComment } from './text-file.js';
import { instanceOfTrips } from './trips.js';

const COLUMNS = ['bucket', 'map', 'width', 'height', 'start x', 'start y', 'goal x', 'goal y', 'length'];
const MAP_FOLDERS = ['.', '..', 'maps', '../maps', '../map', '../mapf-map'];

/** The numbers kept of each row, in the order of their columns after the map's name. */
const Field = { width: 0, height: 1, start: 2, goal: 4, count: 6 } as const;

interface Rows {
  readonly file: TextFile;
  readonly mapName: string;
  readonly numbers: readonly number[];
  readonly lines: Int32Array;
}

export interface ScenarioOptions extends MapOptions {
  readonly agents?: number;
  /** The map's path, in place of the name in the scenario. */
  readonly map?: string;
}

/** Reads a MovingAI scenario, each of whose rows is a trip. */
export function parseScenario(
  file: TextFile,
  name: string,
  options: ScenarioOptions,
): { instance: Instance; mapFile: string } {
  const { map, warn } = options;
  const rows = parseRows(file);
  const { lines, mapName } = rows;
  const names = [mapName, ...MAP_FOLDERS.map((folder) => `${folder}/${posix.basename(withForwardSlashes(mapName))}`)];
  const mapFile = map === undefined ? readNamedFile(file, file.at(lines[0], ''), names, warn) : SourceFile.read(map);
  const { grid } = readMap(mapFile, options);
  checkAgainstMap(rows, grid, mapFile.path);
  const trips = { starts: cellsOf(rows, grid, Field.start), goals: cellsOf(rows, grid, Field.goal), lines };
  return { instance: instanceOfTrips(file, name, grid, trips, options), mapFile: mapFile.path };
}

function parseRows(file: TextFile): Rows {
  const numbers: number[] = [];
  const lines: number[] = [];
  let mapName: string | undefined;
  for (const [text, line] of file.lines()) {
    if (lines.length === 0 && /^"?version\b/i.test(text)) continue;
    const fields = fieldsOf(withoutComment(text));
    if (fields.length === 0) continue;
    if (fields.length !== COLUMNS.length) {
      throw file.error(line, `this row has ${fields.length} fields, not the 9 of a scenario: ${COLUMNS.join(', ')}`);
    }
    if (lines.length === LIMITS.tasks) throw file.error(line, `this is past the limit of ${LIMITS.tasks} rows`);
    mapName ??= fields[1];
    if (fields[1].toLowerCase() !== mapName.toLowerCase()) {
      throw file.error(line, `this row is for ${quote(fields[1])}, but the first is for ${quote(mapName)}`);
    }
    for (let column = 2; column < 2 + Field.count; column++) {
      const value = integerOf(fields[column]);
      if (Number.isNaN(value))
        throw file.error(line, `${COLUMNS[column]} ${quote(fields[column])} is not a whole number`);
      numbers.push(value);
    }
    lines.push(line);
  }
  if (mapName === undefined) throw file.error(1, 'the scenario has no rows');
  return { file, mapName, numbers, lines: Int32Array.from(lines) };
}

function fieldsOf(text: string): string[] {
  // Tabs are the standard. Editors turn them into spaces, and spreadsheets into semicolons or commas.
  const splits = [/\t+/, ';', ',', /\s+/].map((separator) => text.split(separator, 64));
  const fields = (splits.find((split) => split.length >= COLUMNS.length) ?? splits[3]).map(unquoted);
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

function checkAgainstMap({ file, numbers, lines }: Rows, grid: Grid, mapPath: string): void {
  const isFree = (x: number, y: number): boolean => grid.blocked[cellAt(grid, x, y)] === 0;
  const fitSwapped = (): boolean =>
    numbers.every((x, at) => at % 2 === 1 || at % Field.count === Field.width || isFree(numbers[at + 1], x));
  lines.forEach((line, row) => {
    const at = row * Field.count;
    const [width, height] = [numbers[at + Field.width], numbers[at + Field.height]];
    if (width !== grid.width || height !== grid.height) {
      const hint = width === grid.height && height === grid.width ? 'x and y look swapped' : 'is it the right map?';
      const sizes = `${width} wide and ${height} high, but ${mapPath} is ${grid.width} by ${grid.height}`;
      throw file.error(line, `this row is for a map ${sizes}; ${hint}`);
    }
    for (const noun of ['start', 'goal'] as const) {
      const [x, y] = [numbers[at + Field[noun]], numbers[at + Field[noun] + 1]];
      if (isFree(x, y)) continue;
      const problem = cellAt(grid, x, y) === NO_CELL ? 'is off the map' : 'is an obstacle';
      const hint = `${fitSwapped() ? 'x and y look swapped: ' : ''}x is the column and y the row, both from 0`;
      throw file.error(line, `the ${noun} (${x},${y}) ${problem}; ${hint}`);
    }
  });
}

function cellsOf({ numbers, lines }: Rows, grid: Grid, field: number): Int32Array {
  const at = (row: number): number => row * Field.count + field;
  return lines.map((_, row) => cellAt(grid, numbers[at(row)], numbers[at(row) + 1]));
}
