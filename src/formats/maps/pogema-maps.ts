import { checkMapSize, type MapFile, mapOfRows, maskOf, type Trips } from '../map-file.js';
import type { SourceFile } from '../source-file.js';
import { quote, type TextFile } from '../text-file.js';
import { parseYaml, type YamlValue } from '../yaml-file.js';
import type { MapFormat, MapOptions } from './map-format.js';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const SHOWN_NAMES = 8;

/** POGEMA's `maps.yaml`: names, each with its grid as one piece of text. */
export const pogemaMaps: MapFormat = {
  recognises: (source) => source.head(2).some((line) => /:\s+([|>][-+\d]*\s*(#.*)?$|["'][.#@$!])/.test(line)),
  endings: ['.yaml', '.yml'],
  takes: 'mapName',
  read: readPogemaMaps,
};

function readPogemaMaps({ file }: SourceFile, { mapName }: MapOptions): MapFile {
  const [name, value] = choose(file, parseYaml(file), mapName);
  const text = value.text(`the map ${quote(name)}`).trim();
  const width = /\S*/.exec(text)?.[0].length ?? 0;
  checkMapSize(width, Math.ceil(text.replace(/\s+/g, '').length / (width || 1)), (problem) => value.error(problem));
  const rows = text.split(/\s+/);
  for (const [y, row] of rows.entries()) {
    const x = row.search(/[^.#@$!a-z]/i);
    const fail = (problem: string): Error => file.error(value.line + y, `row ${y} of ${quote(name)} ${problem}`);
    if (x >= 0) throw fail(`has ${quote(row[x])} at x = ${x}; POGEMA's cells are . # @ $ ! and letters`);
    if (row.length !== width) throw fail(`has ${row.length} cells, but the first has ${width}`);
  }

  const goal = /[@!]/.test(text) ? 'E' : '.';
  const map = mapOfRows(
    rows.map((row) => row.replace(/[^#]/g, (cell) => ('@!'.includes(cell) ? '.' : goal)).replaceAll('#', '@')),
  );
  return {
    ...map,
    name,
    noStarts: /[$!]/.test(text) ? maskOf(rows, '$!') : undefined,
    trips: /[a-z]/i.test(text) ? () => tripsOf(rows.join(''), value) : undefined,
  };
}

function choose(file: TextFile, root: YamlValue, mapName: string | undefined): [string, YamlValue] {
  const maps = root.entries('a file of maps');
  if (!maps.some(([, value]) => value.isText() && /^\s*[a-z]*[.#@$!]/i.test(value.text('a map')))) {
    throw file.error(1, "this YAML is no POGEMA file of maps, and has neither a ROS map's image nor a problem's map");
  }
  const chosen = mapName === undefined && maps.length === 1 ? maps[0] : maps.find(([name]) => name === mapName);
  if (chosen !== undefined) return chosen;
  const names = maps.slice(0, SHOWN_NAMES).map(([name]) => quote(name));
  const more = maps.length > SHOWN_NAMES ? ` and ${maps.length - SHOWN_NAMES} more` : '';
  const problem = mapName === undefined ? `the file has ${maps.length} maps` : `no map is named ${quote(mapName)}`;
  throw file.error(1, `${problem}; choose with --map-name from ${names.join(', ')}${more}`);
}

/** A lower-case letter is an agent, and its capital the goal. */
function tripsOf(cells: string, value: YamlValue): Trips {
  const names = [...LETTERS].filter((name) => cells.includes(name) || cells.includes(name.toUpperCase()));
  const cellOf = (letter: string): number => {
    const cell = cells.indexOf(letter);
    if (cell >= 0 && cell === cells.lastIndexOf(letter)) return cell;
    const count = cell < 0 ? 'no' : 'more than one';
    throw value.error(`the map has ${count} ${quote(letter)}; an agent is one small letter, and its goal the capital`);
  };
  const goals = names.map((name) => cellOf(name.toUpperCase()));
  return { names, starts: names.map(cellOf), goals, lines: names.map(() => value.line) };
}
