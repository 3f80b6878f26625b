import { LIMITS } from '../domain/limits.js';
import { integerOf } from './numbers.js';
import { quote, type TextFile, withoutComment } from './text-file.js';

/** The records of an agent or task file. Record i is `cells[offsets[i]]` up to `cells[offsets[i + 1] - 1]`. */
export interface CellList {
  readonly file: TextFile;
  readonly offsets: Int32Array;
  readonly cells: Int32Array;
  /** Each record's line in the file. */
  readonly lines: Int32Array;
}

const [LINE_FEED, CARRIAGE_RETURN, COMMA, ZERO] = Array.from('\n\r,0', (letter) => letter.charCodeAt(0));
const REST_OF_LINE = /([^\r\n]*)(\r{0,2}\n|\r|$)/y;

/** Reads a count line, then one record of comma-separated cells a line. */
export function parseCellList(file: TextFile): CellList {
  return new CellListParser(file).parse();
}

/** A record is one cell, or several. */
export function formatCellList(records: ArrayLike<number | readonly number[]>): string {
  return `${[records.length, ...Array.from(records)].join('\n')}\n`;
}

class CellListParser {
  private at = 0;
  private line = 0;
  private cells = new Int32Array(1024);
  private size = 0;

  constructor(private readonly file: TextFile) {}

  parse(): CellList {
    const { file } = this;
    const count = this.readCount();
    const countLine = this.line;
    // A record takes two characters at least, so a false count claims no memory.
    const room = Math.min(count, file.text.length >> 1);
    const offsets = new Int32Array(room + 1);
    const lines = new Int32Array(room);
    let records = 0;
    for (; this.readRecord(); records++) {
      if (records >= room) continue;
      offsets[records + 1] = this.size;
      lines[records] = this.line;
    }
    if (records !== count) {
      const hint = `is the count line missing${records < count ? ', or the file cut short' : ' or out of date'}?`;
      throw file.error(countLine, `the count is ${count}, but ${records} records follow; ${hint}`);
    }
    return { file, offsets, cells: this.cells.slice(0, this.size), lines };
  }

  private readCount(): number {
    if (!this.readRecord()) throw this.file.error(1, 'the file is empty; it should begin with a count');
    if (this.size > 1) throw this.file.error(this.line, 'this line should be the count of records; is it missing?');
    const [count] = this.cells;
    if (count > LIMITS.tasks)
      throw this.file.error(this.line, `${count} records are past the limit of ${LIMITS.tasks}`);
    this.size = 0;
    return count;
  }

  /** Adds the cells of the next line that has any. False at the end of the file. */
  private readRecord(): boolean {
    const before = this.size;
    while (this.size === before && this.at < this.file.text.length) {
      this.line++;
      if (this.readPlainLine()) break;
      this.size = before;
      this.readUntidyLine();
    }
    return this.size > before;
  }

  /** The fast path, for a line of nothing but digits and commas. */
  private readPlainLine(): boolean {
    const { text } = this.file;
    for (let at = this.at; ; at++) {
      const first = at;
      let value = 0;
      let code = text.charCodeAt(at);
      for (; code >= ZERO && code <= ZERO + 9 && at - first < 9; code = text.charCodeAt(++at)) {
        value = value * 10 + code - ZERO;
      }
      if (at === first) return false;
      this.add(value);
      if (code === COMMA) continue;
      if (code === CARRIAGE_RETURN) code = text.charCodeAt(++at);
      if (code !== LINE_FEED) return false;
      this.at = at + 1;
      return true;
    }
  }

  private readUntidyLine(): void {
    REST_OF_LINE.lastIndex = this.at;
    const text = withoutComment((REST_OF_LINE.exec(this.file.text) as RegExpExecArray)[1]).trim();
    this.at = REST_OF_LINE.lastIndex;
    const fields = text.split(/[,;\t]/, LIMITS.errands + 1);
    // A spreadsheet pads short rows with empty fields.
    while (fields.at(-1)?.trim() === '') fields.pop();
    for (const field of fields) {
      const cell = integerOf(field, 0, 2 ** 31 - 1);
      if (Number.isNaN(cell)) throw this.file.error(this.line, describeJunk(field.trim()));
      this.add(cell);
    }
  }

  private add(cell: number): void {
    if (this.size === LIMITS.errands)
      throw this.file.error(this.line, `this is past the limit of ${this.size} errands`);
    if (this.size === this.cells.length) {
      const grown = new Int32Array(this.size * 2);
      grown.set(this.cells);
      this.cells = grown;
    }
    this.cells[this.size++] = cell;
  }
}

function describeJunk(field: string): string {
  if (/^\d+$/.test(field))
    return `${quote(field)} is past the limits of ${LIMITS.cells} cells and ${LIMITS.tasks} records`;
  const hint = /^\(?\d+(\s+\d+\)?)?$/.test(field) ? '; a cell is one number, row * width + column' : '';
  return `${quote(field)} is not a whole number from 0 in plain digits${hint}`;
}
