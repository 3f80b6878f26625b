import { promisify } from 'node:util';
import { constants, crc32, deflate, deflateSync, type ZlibOptions } from 'node:zlib';
import { InputError } from '../domain/errors.js';
import type { RunStatus } from '../domain/settings.js';
import type { Violation } from '../domain/violations.js';
import { isGuidance } from '../events/events.js';
import { type Frame, type State, withoutGuidance } from '../events/state.js';
import { ByteBuffer } from './codec/byte-buffer.js';
import { encodeEvent } from './codec/event-codec.js';
import {
  encodePreamble,
  encodeRecordHead,
  encodeTrailer,
  MAX_PAYLOAD_BYTES,
  type RecordKind,
  type RecordLabel,
} from './codec/framing.js';
import { encodeHeader, encodeIndex } from './codec/header-codec.js';
import { packInto } from './codec/msgpack.js';
import { encodeSnapshot, type Snapshot } from './codec/snapshot-codec.js';
import { startDigest } from './digest.js';
import { LogFile } from './log-file.js';
import type { LogHeader, SnapshotEntry } from './log-types.js';

export interface LogWriterOptions {
  /** Compress on other threads. The bytes are the same either way. */
  readonly parallel?: boolean;
  /** Keep the log under a temporary name until it is closed, rather than until its first step is written. */
  readonly publishOnClose?: boolean;
}

/** A moves log replays faster and is meant to be small, so it takes snapshots less often. */
const SNAPSHOT_INTERVAL = { full: 100, moves: 500 };
const CHUNK_BYTES = 256 << 10;
/** The head of a msgpack array, with 16 bits for a length that is known only later. */
const CHUNK_HEAD = Uint8Array.of(0xdc, 0, 0);
const MAX_QUEUED_RECORDS = 4;
const SAFETY_FLUSH_MS = 1000;

const deflateElsewhere = promisify(deflate);

/** Writes a log as a stream. Its bytes depend on what it is given and never on timing. */
export class LogWriter {
  private readonly file: LogFile;
  private readonly firstStep: number;
  private readonly snapshots: SnapshotEntry[] = [];
  private readonly safetyTimer: NodeJS.Timeout;
  private latest: Snapshot;
  /** Buffers whose records have been written. */
  private readonly spareBuffers: ByteBuffer[] = [];
  private chunk = this.emptyBuffer().append(CHUNK_HEAD);
  private chunkSteps = 0;
  /** The last snapshot's size, less the steps since. The next waits for it, so snapshots never dominate a log. */
  private snapshotDebt = 0;
  private safeStep: number;
  private writing: Promise<void> = Promise.resolve();
  private queued = 0;
  private failure: { error: unknown } | null = null;
  private released = false;

  constructor(
    path: string,
    private readonly header: LogHeader,
    initial: State,
    private readonly options: LogWriterOptions = {},
  ) {
    this.firstStep = initial.step;
    this.safeStep = initial.step;
    this.latest = { state: initial, digest: startDigest(initial) };
    this.file = new LogFile(path);
    this.safetyTimer = setInterval(() => this.guarded(() => this.flushProvisionally()), SAFETY_FLUSH_MS).unref();
    this.guarded(() => {
      this.file.append(encodePreamble());
      this.enqueue('head', initial.step, packInto(this.emptyBuffer(), encodeHeader(header)));
      this.enqueueSnapshot();
    });
  }

  /** Adds the next step. Await the result: it holds the run back while the disk or the compressor lags. */
  async append({ events, state }: Frame, digest: string): Promise<void> {
    this.throwFailure();
    const kept = this.header.record === 'full' ? events : events.filter((event) => !isGuidance(event));
    const start = this.chunk.length;
    this.snapshotDebt -= packInto(this.chunk, kept.map(encodeEvent)).length - start;
    this.chunkSteps++;
    this.latest = { state, digest };

    const takesSnapshot = state.step % SNAPSHOT_INTERVAL[this.header.record] === 0 && this.snapshotDebt <= 0;
    if (takesSnapshot || this.chunk.length >= CHUNK_HEAD.length + CHUNK_BYTES) this.enqueueChunk();
    if (takesSnapshot) this.enqueueSnapshot();

    if (state.step === this.firstStep + 1 && !this.options.publishOnClose) {
      await this.drain();
      this.flushProvisionally();
      this.file.publish();
    } else if (this.queued > MAX_QUEUED_RECORDS) await this.drain();
  }

  async close(status: RunStatus, findings: readonly Violation[] = []): Promise<void> {
    try {
      this.enqueueChunk();
      await this.drain();
      const { state, digest } = this.latest;
      const outcome = { status, steps: state.step, tasksFinished: state.tasksFinished, digest, findings };
      const indexOffset = this.file.size;
      this.enqueue(
        'done',
        state.step,
        packInto(this.emptyBuffer(), encodeIndex({ outcome, snapshots: this.snapshots })),
      );
      await this.drain();
      this.file.append(encodeTrailer(indexOffset));
      const failedStart = state.step === this.firstStep && status !== 'finished';
      if (!(failedStart && this.file.replacesFile)) this.file.publish();
    } finally {
      await this.abandon();
    }
  }

  /** Lets go of the file without an index. What was published stays readable. */
  async abandon(): Promise<void> {
    if (this.released) return;
    this.released = true;
    clearInterval(this.safetyTimer);
    await this.writing;
    this.guarded(() => this.flushProvisionally());
    this.file.close();
  }

  private enqueueChunk(): void {
    if (this.chunkSteps === 0) return;
    this.enqueue('step', this.chunkStart(), this.chunkPayload());
    this.chunk = this.emptyBuffer().append(CHUNK_HEAD);
    this.chunkSteps = 0;
  }

  private enqueueSnapshot(): void {
    const { state, digest } = this.latest;
    const kept = this.header.record === 'full' ? state : withoutGuidance(state, this.header.instance.grid);
    const payload = packInto(this.emptyBuffer(), encodeSnapshot({ state: kept, digest }));
    this.snapshotDebt = payload.length;
    this.enqueue('snap', state.step, payload);
  }

  private enqueue(kind: RecordKind, firstStep: number, buffer: ByteBuffer): void {
    const raw = buffer.bytes;
    const label = this.labelFor(kind, firstStep, raw);
    const packed = this.options.parallel ? deflateElsewhere(raw, zlibOptions(raw)) : deflateSync(raw, zlibOptions(raw));
    this.queued++;
    this.writing = Promise.all([packed, this.writing]).then(
      ([bytes]) => {
        this.queued--;
        if (kind === 'snap') this.snapshots.push({ step: firstStep, offset: this.file.size });
        this.guarded(() => this.file.append(recordIn(buffer, label, bytes)));
        this.spareBuffers.push(buffer);
      },
      (error) => {
        this.failure ??= { error };
      },
    );
  }

  private flushProvisionally(): void {
    if (this.queued > 0 || this.chunkSteps === 0 || this.safeStep === this.latest.state.step) return;
    const raw = this.chunkPayload().bytes;
    const label = this.labelFor('step', this.chunkStart(), raw);
    this.file.appendProvisionally(recordIn(new ByteBuffer(), label, deflateSync(raw, zlibOptions(raw))));
    this.safeStep = label.lastStep;
  }

  private labelFor(kind: RecordKind, firstStep: number, raw: Uint8Array): RecordLabel {
    const lastStep = this.latest.state.step;
    if (raw.length > MAX_PAYLOAD_BYTES * 0.99) {
      throw new InputError(`step ${lastStep} needs a log record of ${raw.length} bytes; use --record moves`);
    }
    return { kind, firstStep, lastStep, rawBytes: raw.length };
  }

  private chunkStart(): number {
    return this.latest.state.step - this.chunkSteps + 1;
  }

  private chunkPayload(): ByteBuffer {
    this.chunk.bytes.set([this.chunkSteps >> 8, this.chunkSteps], 1);
    return this.chunk;
  }

  private emptyBuffer(): ByteBuffer {
    return this.spareBuffers.pop()?.clear() ?? new ByteBuffer();
  }

  private async drain(): Promise<void> {
    await this.writing;
    this.throwFailure();
  }

  /** After one failed write nothing more is written, and the next `append` or `close` reports it. */
  private guarded(write: () => void): void {
    try {
      if (this.failure === null) write();
    } catch (error) {
      this.failure = { error };
    }
  }

  private throwFailure(): void {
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
