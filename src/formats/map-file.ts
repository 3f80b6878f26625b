import type { Grid } from '../domain/grid.js';
import { LIMITS } from '../domain/limits.js';
import type { MapFormat } from './maps/map-format.js';
import { integerOf } from './numbers.js';
import { quote, type TextFile, type Warn, withoutComment } from './text-file.js';

const NOT_A_CELL = /[^.ESG@TOW]/i;
const LEGEND = 'free cells are . E S G, and obstacles @ T O W';

/** A map with its rows, whose letters mark the cells that goals are drawn from: `E` and `S`. */
export interface MapFile {
  readonly grid: Grid;
  readonly rows: readonly string[];
  /** Its name in a file of several. */
  readonly name?: string;
  /** The team size that the file states. */
  readonly team?: number;
  /** 1 on the cells that starts are drawn from first. */
  readonly homes?: Uint8Array;
  /** 1 on the cells that no start is drawn on. */
  readonly noStarts?: Uint8Array;
  /** The agents that the file lists. They are read on demand, since a file used only for its map needs none. */
  trips?(): Trips;
}

/** One start and one goal for each agent, with the line that gives them. */
export interface Trips {
  readonly names: readonly string[];
  readonly starts: ArrayLike<number>;
  readonly goals: ArrayLike<number>;
  readonly lines: ArrayLike<number>;
}

interface Header {
  width: number;
  height: number;
  lastLine: number;
}

/** A MovingAI or LoRR map. */
export const octileMap: MapFormat = {
  recognises: (source) => /^(type|height|width)\b(?!.*[|>][-+]?$)|^\d+\s*,\s*\d+$/i.test(source.head(1)[0]),
  endings: ['.map'],
  read: ({ file }, { warn }) => parseMap(file, warn),
};

function parseMap(file: TextFile, warn: Warn): MapFile {
  const lines = file.lines(true);
  const header = parseHeader(file, lines);
  const { width, height } = header;
  const rows: string[] = [];
  let lastLine = header.lastLine;
  let disputedLine = 0;
  for (const [text, line] of lines) {
    // A row of a map that draws its walls with # must not pass for a comment.
    const couldBeRow = rows.length < height && text.length === width && /^[#.@TES]+$/.test(text);
    if (text.startsWith('#') && !couldBeRow) continue;
    if (rows.length === height) {
      warn(file.at(line, `ignoring what follows the ${height} rows that the header declares`));
      break;
    }
    const row = parseRow(file, line, text, header);
    if (disputedLine === 0 && /[OW]/.test(row)) disputedLine = line;
    rows.push(row);
    lastLine = line;
  }
  if (rows.length < height) {
    throw file.error(lastLine, `the map ends after ${rows.length} rows, but the height is ${height}`);
  }
  if (disputedLine > 0) {
    warn(file.at(disputedLine, 'O and W are read as obstacles, as MovingAI means them; the LoRR start kit frees them'));
  }
  // MovingAI's S is swamp, which is plain ground here. Its maps have water too, and never a station.
  const has = (letter: string): boolean => rows.some((row) => row.includes(letter));
  return mapOfRows(has('W') && !has('E') ? rows.map((row) => row.replaceAll('S', '.')) : rows);
}

/** From rows of equal length, in the letters of a MovingAI map. */
export function mapOfRows(rows: readonly string[]): MapFile {
  return { grid: { width: rows[0].length, height: rows.length, blocked: maskOf(rows, '@TOW') }, rows };
}

export function mapOfCells(width: number, height: number, isBlocked: (x: number, y: number) => boolean): MapFile {
  const [free, blocked] = Buffer.from('.@');
  const row = Buffer.alloc(width);
  const rows = Array.from({ length: height }, (_, y) => {
    for (let x = 0; x < width; x++) row[x] = isBlocked(x, y) ? blocked : free;
    return row.toString('latin1');
  });
  return mapOfRows(rows);
}

export function mapOfGrid({ width, height, blocked }: Grid): MapFile {
  return mapOfCells(width, height, (x, y) => blocked[y * width + x] !== 0);
}

/** 1 on each cell that has one of `letters`. */
export function maskOf(rows: readonly string[], letters: string): Uint8Array {
  const isListed = new Uint8Array(128).map((_, code) => +letters.includes(String.fromCharCode(code)));
  const width = rows[0].length;
  const mask = new Uint8Array(width * rows.length);
  for (const [y, row] of rows.entries()) {
    for (let x = 0; x < width; x++) mask[y * width + x] = isListed[row.charCodeAt(x)];
  }
  return mask;
}

/** Call it before claiming memory for the cells. */
export function checkMapSize(width: number, height: number, errorOf: (problem: string) => Error): void {
  if (width < 1 || height < 1) throw errorOf(`a map of ${width} by ${height} has no cells`);
  if (width * height > LIMITS.cells)
    throw errorOf(`a map of ${width} by ${height} is past the limit of ${LIMITS.cells} cells`);
}

export function formatMap(rows: readonly string[]): string {
  return `type octile\nheight ${rows.length}\nwidth ${rows[0].length}\nmap\n${rows.join('\n')}\n`;
}

function parseRow(file: TextFile, line: number, text: string, { width, height }: Header): string {
  const row = /^\s+#/.test(text.slice(width)) ? text.slice(0, width) : text;
  const x = row.search(NOT_A_CELL);
  if (x >= 0) throw file.error(line, `${quote(row[x])} at x = ${x} is not a map cell; ${LEGEND}`);
  if (row.length === width) return row.toUpperCase();
  const hint = row.length === height ? '; width and height look swapped' : '';
  throw file.error(line, `this row has ${row.length} cells, but the width is ${width}${hint}`);
}

function parseHeader(file: TextFile, lines: Iterator<[string, number]>): Header {
  const header = { width: 0, height: 0, lastLine: 1 };
  const setSide = (side: 'width' | 'height', text: string): void => {
    const value = integerOf(text, 1);
    if (Number.isNaN(value)) throw file.error(header.lastLine, `the ${side} ${quote(text)} is no whole number above 0`);
    if (header[side] !== 0 && header[side] !== value) throw file.error(header.lastLine, `the ${side} is given twice`);
    header[side] = value;
  };
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const text = withoutComment(next.value[0]);
    if (text === '') continue;
    header.lastLine = next.value[1];
    const short = /^(["']?\d[^,]*),([^,]+)$/.exec(text);
    const side = /^(width|height)[\s:=]+(.*)$/i.exec(text);
    if (short) {
      setSide('height', short[1]);
      setSide('width', short[2]);
    } else if (side) setSide(side[1].toLowerCase() as 'width' | 'height', side[2]);
    else if (!/^(type\b.*|map:?)$/i.test(text)) {
      const expected = 'it should be "type octile", "height H", "width W" and "map"';
      throw file.error(header.lastLine, `${quote(text)} is not a line of a map's header; ${expected}`);
    }
    checkMapSize(header.width || 1, header.height || 1, (problem) => file.error(header.lastLine, problem));
    if (short || /^map/i.test(text)) break;
  }
  if (file.text.trim() === '') throw file.error(1, 'the file is empty');
  if (header.width * header.height === 0) throw file.error(header.lastLine, 'the header lacks a width or a height');
  return header;
}
