import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { describeSystemError, InputError } from '../domain/errors.js';

type Pieces = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Streams `pieces` to a file that takes its name only once it is whole. Devices and pipes are written directly. */
export async function writeFileWhole(path: string, pieces: Pieces): Promise<void> {
  let draft: string | null = null;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    const target = existing?.isFile() ? realpathSync(path) : path;
    if (existing?.isFile() ?? true) draft = `${target}.${randomUUID().slice(0, 8)}.partial`;
    await pipeline(pieces, createWriteStream(draft ?? target));
    if (draft !== null) renameSync(draft, target);
  } catch (error) {
    if (draft !== null && existsSync(draft)) rmSync(draft);
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError(`${path}: cannot be written: ${describeSystemError(error)}`);
  }
}
