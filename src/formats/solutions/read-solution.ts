import { crc32, gunzipSync } from 'node:zlib';
import { type UnzipFileInfo, unzipSync } from 'fflate';
import { InputError, messageOf } from '../../domain/errors.js';
import { SourceFile } from '../source-file.js';
import { quote, readBytes, type Warn } from '../text-file.js';
import { arrowSolution } from './arrow-solution.js';
import { lorrSolution } from './lorr-solution.js';
import { rhcrSolution } from './rhcr-solution.js';
import { scheduleSolution } from './schedule-solution.js';
import type { Draft, SolutionFormat } from './solution-format.js';
import { trackerSolution } from './tracker-solution.js';
import { visualizerSolution } from './visualizer-solution.js';

/** The first that recognises a file reads it. */
const SOLUTION_FORMATS: readonly SolutionFormat[] = [
  lorrSolution,
  visualizerSolution,
  arrowSolution,
  trackerSolution,
  rhcrSolution,
  scheduleSolution,
];

/** Just under the longest string that V8 holds. */
const MAX_SOLUTION_BYTES = 500 << 20;
const PAST_THE_LIMIT = `it unpacks past the limit of ${MAX_SOLUTION_BYTES >> 20} MB`;
const ZIP_ENTRY = Buffer.from('PK\x01\x02', 'latin1');
const ZIP_ENTRY_CRC_OFFSET = 16;

/** Reads a solution in any format, plain, zipped or gzipped. The content decides which, not the name. */
export function readSolution(path: string, warn: Warn): Draft[] {
  return parseSolution(path, readBytes(path, MAX_SOLUTION_BYTES), warn);
}

export function parseSolution(path: string, bytes: Buffer, warn: Warn): Draft[] {
  const source = new SourceFile(path, unpack(path, bytes));
  if (source.head(1)[0] === '') throw source.file.error(1, 'the file is empty, so it cannot be verified');
  const format = SOLUTION_FORMATS.find((candidate) => candidate.recognises(source)) ?? visualizerSolution;
  return format.read(source.file, warn);
}

function unpack(path: string, bytes: Buffer): Uint8Array {
  try {
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) return gunzip(bytes);
    return bytes.toString('latin1', 0, 2) === 'PK' && bytes[2] < 9 ? unzip(bytes) : bytes;
  } catch (error) {
    throw new InputError(`${path}: cannot be unpacked: ${messageOf(error)}`);
  }
}

function gunzip(bytes: Buffer): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_SOLUTION_BYTES });
  } catch (error) {
    throw error instanceof RangeError ? new Error(PAST_THE_LIMIT) : error;
  }
}

function unzip(bytes: Buffer): Uint8Array {
  const entries: UnzipFileInfo[] = [];
  const list = (entry: UnzipFileInfo): boolean => {
    // A damaged archive can declare billions of entries.
    if (entries.push(entry) > 0xffff) throw new Error('it lists too many files');
    return false;
  };
  unzipSync(bytes, { filter: list });
  // Folders, and what macOS adds to every archive.
  const files = entries.filter(({ name }) => !/\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/.test(name));
  if (files.length !== 1) {
    const names = files.slice(0, 3).map(({ name }) => quote(name));
    throw new Error(`it holds ${files.length} files (${names.join(', ')}), not one; unzip it and name the solution`);
  }
  const [{ name, originalSize }] = files;
  if (originalSize > MAX_SOLUTION_BYTES) throw new Error(PAST_THE_LIMIT);
  const content = unzipSync(bytes, { filter: (entry) => entry.name === name })[name];
  if (!listsChecksum(bytes, crc32(content))) throw new Error('its checksum is wrong, so it is damaged or encrypted');
  return content;
}

/** fflate neither checks nor shows checksums, and a flipped bit can inflate to other valid moves. */
function listsChecksum(archive: Buffer, checksum: number): boolean {
  for (let at = archive.indexOf(ZIP_ENTRY); at >= 0; at = archive.indexOf(ZIP_ENTRY, at + 1)) {
    const field = at + ZIP_ENTRY_CRC_OFFSET;
    if (field + 4 <= archive.length && archive.readUInt32LE(field) === checksum) return true;
  }
  return false;
}
