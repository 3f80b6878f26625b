import { readCsv } from '../csv-file.js';
import { checkMapSize, type MapFile, mapOfRows } from '../map-file.js';
import type { SourceFile } from '../source-file.js';
import { quote } from '../text-file.js';
import type { MapFormat } from './map-format.js';

/** Also as numpy writes them, and with a decimal comma. */
const BIT = /^[01]([.,]0*)?(e[+-]?0+)?$/i;
const ROW_OF_BITS = /^["']?[01][01.,;|e+"'\s]*$/i;

/** Rows of 0 for free and 1 for an obstacle. */
export const spreadsheetGrid: MapFormat = {
  // The first line alone could be a map's `rows,cols`, and the second a kiva map's count.
  recognises: (source) => source.head(5).every((line, index) => ROW_OF_BITS.test(line) || (index > 0 && line === '')),
  endings: ['.csv', '.tsv'],
  read: readGrid,
};

function readGrid({ file }: SourceFile): MapFile {
  const rows: string[] = [];
  readCsv(file, (fields, line) => {
    // Without a separator, the cells are set apart by spaces or not at all.
    const cells = fields.length > 1 ? fields : fields[0].split(/^[01]+$/.test(fields[0]) ? '' : /\s+/);
    const width = rows[0]?.length ?? cells.length;
    checkMapSize(width, rows.length + 1, (problem) => file.error(line, problem));
    const letters = cells.map((cell, x) => {
      const bit = cell.length === 1 ? cell : BIT.exec(cell.trim())?.[0][0];
      if (bit === '0' || bit === '1') return bit === '0' ? '.' : '@';
      const found = `${cell === '' ? 'the empty cell' : quote(cell)} in column ${x + 1}`;
      const hint = rows.length === 0 ? '; remove any title, header or row numbers' : '';
      throw file.error(line, `${found} is neither 0 (free) nor 1 (obstacle)${hint}`);
    });
    if (cells.length !== width)
      throw file.error(line, `this row has ${cells.length} cells, but the first has ${width}`);
    rows.push(letters.join(''));
  });
  if (rows.length === 0) throw file.error(1, 'the file is empty');
  return mapOfRows(rows);
}
