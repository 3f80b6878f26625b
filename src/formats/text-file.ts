import { readFileSync, statSync } from 'node:fs';
import { describeSystemError, InputError } from '../domain/errors.js';

export type Warn = (message: string) => void;

const MAX_TEXT_BYTES = 256 << 20;

/** A text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, and any line ending. */
export class TextFile {
  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  static read(path: string): TextFile {
    try {
      const stats = statSync(path);
      if (!stats.isFile()) throw new Error('it is not a regular file');
      if (stats.size > MAX_TEXT_BYTES) throw new Error(`it is larger than ${MAX_TEXT_BYTES >> 20} MB`);
      return new TextFile(path, decode(readFileSync(path)));
    } catch (error) {
      throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
    }
  }

  /** The lines that are neither blank nor a `#` comment, trimmed, with their numbers. */
  *lines(): Generator<[text: string, line: number]> {
    const pattern = /([^\r\n]*)(\r\n?|\n|$)/y;
    for (let line = 1; pattern.lastIndex < this.text.length; line++) {
      const text = (pattern.exec(this.text) as RegExpExecArray)[1].trim();
      if (text !== '' && !text.startsWith('#')) yield [text, line];
    }
  }

  error(line: number, problem: string): InputError {
    return new InputError(`${this.path}:${line}: ${problem}`);
  }
}

/** A piece of a user's file, safe and short enough to print. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

function decode(bytes: Uint8Array): string {
  // Every format here starts with an ASCII character, so UTF-16 shows a zero byte even without its mark.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder().decode(bytes);
}
