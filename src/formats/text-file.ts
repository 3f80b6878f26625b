import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { describeSystemError, InputError } from '../domain/errors.js';

export type Warn = (message: string) => void;

/** Passes on each message only the first time. */
export function withoutRepeats(warn: Warn): Warn {
  const given = new Set<string>();
  return (message) => {
    if (!given.has(message)) warn(message);
    given.add(message);
  };
}

export const MAX_TEXT_BYTES = 256 << 20;
/** What other scripts, and UTF-8 with a stray byte, look like when they are read as Windows-1252. */
const NOT_WESTERN = /\P{ASCII}{4}|[\x80-\x9f]|[ÂÃ][\xa0-\xbf]/u;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** A text file as people save it: in any common encoding, with or without a byte-order mark, and any line ending. */
export class TextFile {
  private counted = { at: 0, line: 1 };

  constructor(
    readonly path: string,
    readonly text: string,
    /** Whether it is no Unicode, so that its code page is a guess. */
    private readonly isGuessed = false,
  ) {}

  static read(path: string): TextFile {
    return TextFile.decode(path, readBytes(path, MAX_TEXT_BYTES));
  }

  static decode(path: string, bytes: Uint8Array): TextFile {
    const unicode = decodeUnicode(bytes);
    const text = unicode ?? decodeWindows1252(bytes);
    // DOS tools end a file with Ctrl-Z.
    return new TextFile(path, text.endsWith('\x1a') ? text.slice(0, -1) : text, unicode === null);
  }

  /** The lines that are not blank, trimmed, with their numbers. `#` comment lines are left out unless asked for. */
  *lines(withComments = false): Generator<[text: string, line: number]> {
    const pattern = /([^\r\n]*)(\r{0,2}\n|\r|$)/y;
    for (let line = 1; pattern.lastIndex < this.text.length; line++) {
      const text = (pattern.exec(this.text) as RegExpExecArray)[1].trim();
      if (text !== '' && (withComments || !text.startsWith('#'))) yield [text, line];
    }
  }

  /** The number of the line that holds a character. It goes on from the last answer, so a whole list costs one pass. */
  lineAt(offset: number): number {
    let { at, line } = offset < this.counted.at ? { at: 0, line: 1 } : this.counted;
    for (; at < offset; at++) {
      const code = this.text.charCodeAt(at);
      if (code === LINE_FEED || (code === CARRIAGE_RETURN && this.text.charCodeAt(at + 1) !== LINE_FEED)) line++;
    }
    this.counted = { at, line };
    return line;
  }

  /** For a piece that is shown to people. A file name in the wrong code page is reported as missing instead. */
  checkCodePage(piece: string, warn: Warn): void {
    if (!this.isGuessed || !/\P{ASCII}/u.test(piece)) return;
    const line = this.lineAt(Math.max(0, this.text.indexOf(piece)));
    if (NOT_WESTERN.test(piece)) {
      throw this.error(line, `${quote(piece)} is in neither UTF-8 nor Windows-1252; save the file as UTF-8`);
    }
    warn(this.at(line, `${quote(piece)} is read as Windows-1252; if that is wrong, save the file as UTF-8`));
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

/** Whether a global pattern matches more than `limit` times. It keeps no match, so a huge text costs no memory. */
export function holdsMoreThan(limit: number, pattern: RegExp, text: string): boolean {
  let count = 0;
  while (text.length > limit && count <= limit && pattern.test(text)) count++;
  return count > limit;
}

/** A line without the `#` comment at its end. */
export function withoutComment(text: string): string {
  const at = text.indexOf('#');
  return at < 0 ? text : text.slice(0, at).trimEnd();
}

function decodeUnicode(bytes: Uint8Array): string | null {
  // Every format here starts with an ASCII character, so a wide encoding shows zero bytes even without its mark.
  const isLittle = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  if (isLittle ? bytes[2] === 0 && bytes[3] === 0 : bytes[0] === 0 && bytes[1] === 0) return utf32(bytes, isLittle);
  if (isLittle) return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb;
  return isMarked || isUtf8(bytes) ? new TextDecoder().decode(bytes) : null;
}

function decodeWindows1252(bytes: Uint8Array): string {
  // Unless it streams, some releases of Node take this for Latin-1, which has no dashes, curly quotes or euro.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

function utf32(bytes: Uint8Array, isLittle: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(bytes.length >> 2).map((_, i) => Math.min(view.getUint32(i * 4, isLittle), 0xfffd));
  const text = new TextDecoder('utf-16le').decode(units);
  return bytes.length % 4 === 0 ? text : `${text}\ufffd`;
}
