import { freeNeighbour, type Grid, NO_CELL } from '../../domain/grid.js';
import { readCsv } from '../csv-file.js';
import { checkMapSize, type MapFile, mapOfRows, maskOf } from '../map-file.js';
import { integerOf, numberOf } from '../numbers.js';
import type { SourceFile } from '../source-file.js';
import { quote, type TextFile } from '../text-file.js';
import type { MapFormat } from './map-format.js';

const LETTERS = new Map(Object.entries({ obstacle: '@', home: 'r', endpoint: 'E', induct: 'E', eject: 'E' }));
/** RHCR reads the four weights as these directions of ours, whatever the header calls them. */
const DIRECTIONS = [0, 3, 2, 1];

/** RHCR's `.grid`: its size, then a row for each cell that ends in a weight for each move and one for waiting. */
export const rhcrGrid: MapFormat = {
  recognises: (source) => /^"?grid size/i.test(source.head(1)[0]),
  endings: ['.grid'],
  read: readGrid,
};

function readGrid({ file }: SourceFile): MapFile {
  let [width, height, lastLine] = [0, 0, 1];
  const letters: string[] = [];
  const weights: number[] = [];
  const lines: number[] = [];
  readCsv(file, (fields, line) => {
    lastLine = line;
    if (letters.length === 0 && /^(grid size|id$)/i.test(fields[0])) return;
    if (width === 0) {
      [height, width] = [integerOf(fields[0]), integerOf(fields[1])];
      if (Number.isNaN(height + width))
        throw file.error(line, `${quote(fields.join())} is not a size, such as "77,37"`);
      checkMapSize(width, height, (problem) => file.error(line, problem));
      return;
    }
    if (fields.length < 9 || integerOf(fields[0]) !== letters.length) {
      throw file.error(line, `this row should be cell ${letters.length}: its id, type, x, y and five weights`);
    }
    letters.push(LETTERS.get(fields[1].toLowerCase()) ?? '.');
    lines.push(line);
    for (const field of fields.slice(-5, -1)) {
      const weight = /^inf$/i.test(field) ? Number.POSITIVE_INFINITY : numberOf(field);
      if (Number.isNaN(weight)) throw file.error(line, `the weight ${quote(field)} is neither a number nor inf`);
      weights.push(weight);
    }
  });
  if (width === 0 || letters.length !== width * height) {
    throw file.error(lastLine, `the file lists ${letters.length} cells for a grid of ${height} by ${width}`);
  }
  const rows = Array.from({ length: height }, (_, y) => letters.slice(y * width, (y + 1) * width).join(''));
  const map = mapOfRows(rows.map((row) => row.replaceAll('r', '.')));
  requirePlainMoves(file, map.grid, weights, lines);
  return { ...map, homes: maskOf(rows, 'r') };
}

function requirePlainMoves(file: TextFile, grid: Grid, weights: readonly number[], lines: readonly number[]): void {
  const firstMove = (isOdd: (weight: number) => boolean): number =>
    weights.findIndex((weight, at) => {
      const cell = at >> 2;
      return grid.blocked[cell] === 0 && freeNeighbour(grid, cell, DIRECTIONS[at & 3]) !== NO_CELL && isOdd(weight);
    });
  const forbidden = firstMove((weight) => !Number.isFinite(weight));
  if (forbidden >= 0) {
    const problem = 'inf forbids a move between two free cells, and one-way aisles are not simulated';
    throw file.error(lines[forbidden >> 2], problem);
  }
  const weighted = firstMove((weight) => weight !== 1);
  if (weighted >= 0) {
    const problem = `a move has the weight ${weights[weighted]}, and weighted moves are not simulated`;
    throw file.error(lines[weighted >> 2], problem);
  }
}
