import { promisify } from 'node:util';
import { constants, crc32, deflate, deflateSync, type ZlibOptions } from 'node:zlib';
import { ByteBuffer } from './codec/byte-buffer.js';
import { encodeRecordHead, type RecordLabel } from './codec/framing.js';
import type { LogFile } from './log-file.js';
import type { SnapshotEntry } from './log-types.js';

const deflateElsewhere = promisify(deflate);

/** Compresses records, on other threads if asked, and writes them in order. After one failure it writes no more. */
export class RecordWriter {
  /** The snapshots that have been written. */
  readonly snapshots: SnapshotEntry[] = [];
  /** How many records are yet to be written. */
  queued = 0;
  private readonly spareBuffers: ByteBuffer[] = [];
  private writing: Promise<void> = Promise.resolve();
  private failure: { error: unknown } | null = null;

  constructor(
    private readonly file: LogFile,
    private readonly parallel: boolean,
  ) {}

  /** For a payload. `enqueue` takes it back. */
  emptyBuffer(): ByteBuffer {
    return this.spareBuffers.pop()?.clear() ?? new ByteBuffer();
  }

  enqueue(label: RecordLabel, payload: ByteBuffer): void {
    const raw = payload.bytes;
    const packed = this.parallel ? deflateElsewhere(raw, zlibOptions(raw)) : deflateSync(raw, zlibOptions(raw));
    this.queued++;
    this.writing = Promise.all([packed, this.writing]).then(
      ([bytes]) => {
        this.queued--;
        if (label.kind === 'snap') this.snapshots.push({ step: label.firstStep, offset: this.file.size });
        this.guarded(() => this.file.append(recordIn(payload, label, bytes)));
        this.spareBuffers.push(payload);
      },
      (error) => {
        this.failure ??= { error };
      },
    );
  }

  /** Writes a record at once, for the next to replace. Nothing may be queued. */
  writeProvisionally(label: RecordLabel, raw: Uint8Array): void {
    this.file.appendProvisionally(recordIn(new ByteBuffer(), label, deflateSync(raw, zlibOptions(raw))));
  }

  /** Resolves when the queue is empty, whether or not a write has failed. */
  settled(): Promise<void> {
    return this.writing;
  }

  /** Keeps a failure for `throwFailure`, where there is no caller to throw it to. */
  guarded(write: () => void): void {
    try {
      if (this.failure === null) write();
    } catch (error) {
      this.failure = { error };
    }
  }

  throwFailure(): void {
    if (this.failure !== null) throw this.failure.error;
  }
}

function recordIn(buffer: ByteBuffer, label: RecordLabel, packed: Uint8Array): Uint8Array {
  const head = encodeRecordHead(label, packed, crc32);
  return buffer.clear().append(head).append(packed).bytes;
}

function zlibOptions(raw: Uint8Array): ZlibOptions {
  // Moves and flows hold few repeats, so matching gains little, costs much, and varies with zlib's CPU features.
  // One output buffer spares the compressing thread a wait for the event loop after every 16 KB.
  return { strategy: constants.Z_HUFFMAN_ONLY, chunkSize: raw.length + 1024 };
}
