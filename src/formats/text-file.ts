import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { describeSystemError, InputError } from '../domain/errors.js';

export type Warn = (message: string) => void;

const MAX_TEXT_BYTES = 256 << 20;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** A text file as people save it: in any common encoding, with or without a byte-order mark, and any line ending. */
export class TextFile {
  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  static read(path: string): TextFile {
    return TextFile.decode(path, readBytes(path, MAX_TEXT_BYTES));
  }

  static decode(path: string, bytes: Uint8Array): TextFile {
    const text = decode(bytes);
    // DOS tools end a file with Ctrl-Z.
    return new TextFile(path, text.endsWith('\x1a') ? text.slice(0, -1) : text);
  }

  /** The lines that are not blank, trimmed, with their numbers. `#` comment lines are left out unless asked for. */
  *lines(withComments = false): Generator<[text: string, line: number]> {
    const pattern = /([^\r\n]*)(\r{0,2}\n|\r|$)/y;
    for (let line = 1; pattern.lastIndex < this.text.length; line++) {
      const text = (pattern.exec(this.text) as RegExpExecArray)[1].trim();
      if (text !== '' && (withComments || !text.startsWith('#'))) yield [text, line];
    }
  }

  /** The number of the line that holds a character. */
  lineAt(offset: number): number {
    let line = 1;
    for (let at = 0; at < offset; at++) {
      const code = this.text.charCodeAt(at);
      if (code === LINE_FEED || (code === CARRIAGE_RETURN && this.text.charCodeAt(at + 1) !== LINE_FEED)) line++;
    }
    return line;
  }

  /** A message with its place. */
  at(line: number, message: string): string {
    return `${this.path}:${line}: ${message}`;
  }

  error(line: number, problem: string): InputError {
    return new InputError(this.at(line, problem));
  }
}

/** @internal Its type would make the library's users need Node's. */
export function readBytes(path: string, maxBytes: number): Buffer {
  try {
    // Checked before opening, which would block on a named pipe.
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (stats.size > maxBytes) throw new Error(`it is past the limit of ${maxBytes >> 20} MB`);
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
}

/** A piece of a user's file, short enough to print and with invisible characters spelt out. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text).replace(
    /[\p{Cf}\u00a0]/gu,
    (hidden) => `\\u${hidden.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A line without the `#` comment at its end. */
export function withoutComment(text: string): string {
  const at = text.indexOf('#');
  return at < 0 ? text : text.slice(0, at).trimEnd();
}

function decode(bytes: Uint8Array): string {
  // Every format here starts with an ASCII character, so a wide encoding shows zero bytes even without its mark.
  const isLittle = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  if (isLittle ? bytes[2] === 0 && bytes[3] === 0 : bytes[0] === 0 && bytes[1] === 0) return utf32(bytes, isLittle);
  if (isLittle) return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  // Only comments and file names go beyond ASCII, and a name in the wrong code page is reported as missing.
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb;
  return new TextDecoder(isMarked || isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes);
}

function utf32(bytes: Uint8Array, isLittle: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(bytes.length >> 2).map((_, i) => Math.min(view.getUint32(i * 4, isLittle), 0xfffd));
  const text = new TextDecoder('utf-16le').decode(units);
  return bytes.length % 4 === 0 ? text : `${text}\ufffd`;
}
