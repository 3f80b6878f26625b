import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { crc32, inflateSync } from 'node:zlib';
import { sameColumn } from '../domain/columns.js';
import { describeSystemError, InputError } from '../domain/errors.js';
import { MAGIC } from './codec/framing.js';
import { LogReader } from './log-reader.js';
import type { ByteSource, Unzipper } from './log-types.js';

const nodeUnzipper: Unzipper = {
  crc32,
  inflate: (packed, maxBytes) => inflateSync(packed, { maxOutputLength: maxBytes, chunkSize: Math.max(64, maxBytes) }),
};

/** Opens a log from a path or from its bytes. Close it when done. */
export async function openLog(file: string | Uint8Array): Promise<LogReader> {
  return LogReader.open(typeof file === 'string' ? fileSource(file) : memorySource(file), nodeUnzipper);
}

/** Opens a log for the length of `use`. */
export async function withLog<T>(file: string | Uint8Array, use: (log: LogReader) => Promise<T>): Promise<T> {
  const log = await openLog(file);
  try {
    return await use(log);
  } finally {
    log.close();
  }
}

/** Whether the file begins as a log does. It may still be damaged. */
export function looksLikeLog(path: string): boolean {
  const source = fileSource(path);
  try {
    const start = source.read(0, MAGIC.length);
    return start.length > 0 && sameColumn(start, MAGIC.subarray(0, start.length));
  } finally {
    source.close();
  }
}

interface FileSource extends ByteSource {
  read(offset: number, length: number): Uint8Array;
  close(): void;
}

function fileSource(path: string): FileSource {
  let descriptor: number;
  try {
    // Checked before opening, which would block on a named pipe.
    if (!statSync(path).isFile()) throw new Error('it is not a regular file');
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
  return {
    name: path,
    size: fstatSync(descriptor).size,
    read(offset, length) {
      const bytes = new Uint8Array(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    },
    close() {
      if (descriptor >= 0) closeSync(descriptor);
      descriptor = -1;
    },
  };
}

function memorySource(bytes: Uint8Array): ByteSource {
  return { name: 'the log', size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}
