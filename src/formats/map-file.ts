import type { Grid } from '../domain/grid.js';
import { LIMITS } from '../domain/limits.js';
import { integerOf } from './numbers.js';
import { quote, type TextFile, type Warn, withoutComment } from './text-file.js';

const NOT_A_CELL = /[^.ESG@TOW]/i;
const IS_BLOCKED = new Uint8Array(128).map((_, code) => +'@TOW'.includes(String.fromCharCode(code)));
const LEGEND = 'free cells are . E S G, and obstacles @ T O W';

/** A map with its rows, whose letters mark stations (`E`) and service points (`S`). */
export interface MapFile {
  readonly grid: Grid;
  readonly rows: readonly string[];
}

interface Header {
  width: number;
  height: number;
  lastLine: number;
}

/** Reads a MovingAI or LoRR map. */
export function parseMap(file: TextFile, warn: Warn): MapFile {
  const lines = file.lines(true);
  const header = parseHeader(file, lines);
  const { width, height } = header;
  const blocked = new Uint8Array(width * height);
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
    for (let x = 0; x < width; x++) blocked[rows.length * width + x] = IS_BLOCKED[row.charCodeAt(x)];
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
  return { grid: { width, height, blocked }, rows };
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
    if (header.width * header.height > LIMITS.cells) {
      const size = `${header.width} by ${header.height}`;
      throw file.error(header.lastLine, `a map of ${size} is past the limit of ${LIMITS.cells} cells`);
    }
    if (short || /^map/i.test(text)) break;
  }
  if (file.text.trim() === '') throw file.error(1, 'the file is empty');
  if (header.width * header.height === 0) throw file.error(header.lastLine, 'the header lacks a width or a height');
  return header;
}
