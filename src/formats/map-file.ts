import type { Grid } from '../domain/grid.js';
import { LIMITS } from '../domain/limits.js';
import { quote, type TextFile, type Warn } from './text-file.js';

const FREE = '.ESG';
const BLOCKED = '@TOW';

/** A map with its rows, whose letters mark stations (`E`) and service points (`S`). */
export interface MapFile {
  readonly grid: Grid;
  readonly rows: readonly string[];
}

/** Reads a MovingAI or LoRR map. */
export function parseMap(file: TextFile, warn: Warn): MapFile {
  const lines = file.lines();
  const { width, height, lastLine } = parseHeader(file, lines);
  const blocked = new Uint8Array(width * height);
  const rows: string[] = [];
  let line = lastLine;
  for (const [text, number] of lines) {
    line = number;
    if (rows.length === height) {
      warn(`${file.path}:${line}: ignoring what follows the ${height} rows that the header declares`);
      break;
    }
    if (text.length !== width) throw file.error(line, `this row has ${text.length} cells, but the width is ${width}`);
    for (let x = 0; x < width; x++) {
      if (BLOCKED.includes(text[x])) blocked[rows.length * width + x] = 1;
      else if (!FREE.includes(text[x])) throw file.error(line, `${quote(text[x])} at x = ${x} is not a map cell`);
    }
    rows.push(text);
  }
  if (rows.length < height)
    throw file.error(line, `the map ends after ${rows.length} rows, but the height is ${height}`);
  return { grid: { width, height, blocked }, rows };
}

export function formatMap(rows: readonly string[]): string {
  return `type octile\nheight ${rows.length}\nwidth ${rows[0].length}\nmap\n${rows.join('\n')}\n`;
}

function parseHeader(
  file: TextFile,
  lines: Iterator<[string, number]>,
): { width: number; height: number; lastLine: number } {
  const size = { width: 0, height: 0, lastLine: 1 };
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const [text, line] = next.value;
    size.lastLine = line;
    const short = /^(\d+)\s*,\s*(\d+)$/.exec(text);
    const side = /^(width|height)\s+(\d+)$/i.exec(text);
    if (short) Object.assign(size, { height: Number(short[1]), width: Number(short[2]) });
    else if (side) size[side[1].toLowerCase() as 'width' | 'height'] = Number(side[2]);
    else if (!/^(type\s.*|map)$/i.test(text)) throw file.error(line, `${quote(text)} is not a line of a map's header`);
    if (size.width * size.height > LIMITS.cells) {
      throw file.error(line, `a map of ${size.width} by ${size.height} is past the limit of ${LIMITS.cells} cells`);
    }
    if (short || /^map$/i.test(text)) break;
  }
  if (!(size.width * size.height > 0)) throw file.error(size.lastLine, 'the header lacks a width or a height above 0');
  return size;
}
