import { coordinatesOf, type Grid } from '../domain/grid.js';
import { LIMITS } from '../domain/limits.js';
import { quote, type TextFile } from './text-file.js';

/** The records of an agent or task file. Record i is `cells[offsets[i]]` up to `cells[offsets[i + 1] - 1]`. */
export interface CellList {
  readonly offsets: Int32Array;
  readonly cells: Int32Array;
  /** Each record's line in the file. */
  readonly lines: Int32Array;
}

/** Reads a count line, then one record of comma-separated free cells a line. */
export function parseCellList(file: TextFile, grid: Grid, noun: 'start' | 'goal'): CellList {
  const offsets = [0];
  const cells: number[] = [];
  const lines: number[] = [];
  let count: { value: number; line: number } | null = null;
  for (const [text, line] of file.lines()) {
    if (count === null) {
      count = { value: parseWhole(file, line, text), line };
      if (count.value > LIMITS.tasks) throw file.error(line, `${text} records are past the limit of ${LIMITS.tasks}`);
      continue;
    }
    for (const field of text.split(',')) cells.push(parseFreeCell(file, line, field, grid, noun));
    offsets.push(cells.length);
    lines.push(line);
  }
  if (count === null) throw file.error(1, 'the file is empty; it should begin with a count');
  if (count.value !== lines.length) {
    const problem = `the count is ${count.value}, but ${lines.length} records follow; is the count line missing?`;
    throw file.error(count.line, problem);
  }
  return { offsets: Int32Array.from(offsets), cells: Int32Array.from(cells), lines: Int32Array.from(lines) };
}

export function formatCellList(cells: ArrayLike<number>): string {
  return `${[cells.length, ...Array.from(cells)].join('\n')}\n`;
}

function parseWhole(file: TextFile, line: number, text: string): number {
  if (!/^\s*\d+\s*$/.test(text)) throw file.error(line, `${quote(text)} is not a whole number`);
  return Number(text);
}

function parseFreeCell(file: TextFile, line: number, text: string, grid: Grid, noun: string): number {
  const cell = parseWhole(file, line, text);
  if (cell >= grid.blocked.length) {
    throw file.error(line, `${noun} ${cell} is off the map, whose last cell is ${grid.blocked.length - 1}`);
  }
  if (grid.blocked[cell] !== 0)
    throw file.error(line, `${noun} ${cell} is the obstacle at (${coordinatesOf(grid, cell)})`);
  return cell;
}
