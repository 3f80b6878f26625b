import { LIMITS } from '../../domain/limits.js';
import { checkMapSize, type MapFile, mapOfRows, maskOf } from '../map-file.js';
import { integerOf } from '../numbers.js';
import type { SourceFile } from '../source-file.js';
import { quote, withoutComment } from '../text-file.js';
import type { MapFormat, MapOptions } from './map-format.js';

const SIZE = /^"?(\d+)"?\s*[,;\t]\s*"?(\d+)"?$/;
/** A spreadsheet pads the short lines with separators. */
const COUNT = /^"?(\d+)"?[,;\s]*$/;

/** RHCR's map: `rows,cols`, the number of endpoints, the team size, a time, then the grid. */
export const kivaMap: MapFormat = {
  recognises(source) {
    const [size, endpoints] = source.head(2).map(withoutComment);
    return SIZE.test(size) && COUNT.test(endpoints);
  },
  read: readKivaMap,
};

function readKivaMap({ file }: SourceFile, { warn }: MapOptions): MapFile {
  const lines = file.lines();
  let line = 1;
  const next = (): string => {
    const [text, number] = lines.next().value ?? ['', line];
    line = number;
    return withoutComment(text);
  };
  const [height, width] = (SIZE.exec(next()) as RegExpExecArray).slice(1).map(Number);
  checkMapSize(width, height, (problem) => file.error(line, problem));
  const [, team] = ['number of endpoints', 'team size', 'time'].map((what) => {
    const text = next();
    const count = integerOf(COUNT.exec(text)?.[1], 0, what === 'team size' ? LIMITS.agents : undefined);
    if (Number.isNaN(count)) throw file.error(line, `${quote(text)} is not the ${what} that a kiva map has here`);
    return count;
  });

  const rows: string[] = [];
  while (rows.length < height) {
    const row = next().toLowerCase();
    const x = row.search(/[^.@er]/);
    if (row === '') throw file.error(line, `the map ends after ${rows.length} rows, but the height is ${height}`);
    if (x >= 0) throw file.error(line, `${quote(row[x])} at x = ${x} is not a cell of a kiva map, which has . @ e r`);
    if (row.length !== width) throw file.error(line, `this row has ${row.length} cells, but the width is ${width}`);
    rows.push(row);
  }
  if (next() !== '') warn(file.at(line, `ignoring what follows the ${height} rows that the header declares`));
  const map = mapOfRows(rows.map((row) => row.replaceAll('e', 'E').replaceAll('r', '.')));
  return { ...map, homes: maskOf(rows, 'r'), team: team || undefined };
}
