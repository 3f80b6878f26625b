import { closeSync, ftruncateSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { describeSystemError, InputError } from '../domain/errors.js';
import { looksLikeLog } from './open-log.js';

/**
 * The file under a log writer. It is written beside its final path and takes that name only on `publish`, so a
 * failed start leaves an existing log alone. Devices and pipes are written directly.
 */
export class LogFile {
  /** Whether publishing would replace something. */
  readonly replacesFile: boolean;
  /** The bytes written for good. */
  size = 0;
  private provisionalBytes = 0;
  private readonly descriptor: number;
  private readonly seekable: boolean;
  private readonly target: string;
  private draft: string | null;

  constructor(private readonly path: string) {
    const existing = this.attempt(() => statSync(path, { throwIfNoEntry: false }));
    if (existing?.isFile() && existing.size > 0 && !looksLikeLog(path)) {
      throw new InputError(`${path}: exists and is not an lmapf log; remove it or name another file`);
    }
    this.replacesFile = existing !== undefined;
    this.seekable = existing?.isFile() ?? true;
    this.target = existing?.isFile() ? realpathSync(path) : path;
    this.draft = this.seekable ? `${this.target}.${crypto.randomUUID().slice(0, 8)}.partial` : null;
    this.descriptor = this.attempt(() => openSync(this.draft ?? path, this.seekable ? 'wx' : 'w'));
  }

  append(bytes: Uint8Array): void {
    this.writeTail(bytes);
    this.size += bytes.length;
    this.provisionalBytes = 0;
  }

  /** Writes bytes that the next write replaces. They protect a slow run from a crash without changing its log. */
  appendProvisionally(bytes: Uint8Array): void {
    if (!this.seekable) return;
    this.writeTail(bytes);
    this.provisionalBytes = bytes.length;
  }

  publish(): void {
    const { draft } = this;
    if (draft !== null) this.attempt(() => renameSync(draft, this.target));
    this.draft = null;
  }

  /** Closes the file, and removes it if it was never published. */
  close(): void {
    closeSync(this.descriptor);
    if (this.draft !== null) rmSync(this.draft, { force: true });
  }

  private writeTail(bytes: Uint8Array): void {
    const overlap = Math.min(this.provisionalBytes, bytes.length);
    this.attempt(() => {
      // New space is claimed first, so a full disk fails before the provisional bytes are touched.
      this.writeAt(bytes.subarray(overlap), this.size + overlap);
      this.writeAt(bytes.subarray(0, overlap), this.size);
      if (this.provisionalBytes > bytes.length) ftruncateSync(this.descriptor, this.size + bytes.length);
    });
  }

  private writeAt(bytes: Uint8Array, offset: number): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, this.seekable ? offset + done : null);
    }
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new InputError(`${this.path}: cannot write the log: ${describeSystemError(error)}`);
    }
  }
}
