import { InputError } from '../domain/errors.js';
import type { RunStatus } from '../domain/settings.js';
import type { Violation } from '../domain/violations.js';
import { isGuidance } from '../events/events.js';
import { type Frame, type State, withoutGuidance } from '../events/state.js';
import type { ByteBuffer } from './codec/byte-buffer.js';
import { encodeEvent } from './codec/event-codec.js';
import {
  encodePreamble,
  encodeTrailer,
  MAX_PAYLOAD_BYTES,
  type RecordKind,
  type RecordLabel,
} from './codec/framing.js';
import { encodeHeader, encodeIndex } from './codec/header-codec.js';
import { packInto } from './codec/msgpack.js';
import { encodeSnapshot, type Snapshot } from './codec/snapshot-codec.js';
import { startDigest } from './digest.js';
import { formatVersionOf } from './format-version.js';
import { LogFile } from './log-file.js';
import type { LogHeader } from './log-types.js';
import { RecordWriter } from './record-writer.js';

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

/** Writes a log as a stream. Its bytes depend on what it is given and never on timing. */
export class LogWriter {
  private readonly file: LogFile;
  private readonly records: RecordWriter;
  private readonly firstStep: number;
  private readonly safetyTimer: NodeJS.Timeout;
  private latest: Snapshot;
  private chunk: ByteBuffer;
  private chunkSteps = 0;
  /** The last snapshot's size less that of the steps since. The next waits for it, so they never dominate a log. */
  private snapshotDebt = 0;
  private safeStep: number;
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
    const records = new RecordWriter(this.file, options.parallel ?? false);
    this.records = records;
    this.chunk = records.emptyBuffer().append(CHUNK_HEAD);
    this.safetyTimer = setInterval(() => records.guarded(() => this.flushProvisionally()), SAFETY_FLUSH_MS).unref();
    records.guarded(() => {
      this.file.append(encodePreamble(formatVersionOf(header, initial)));
      this.enqueue('head', encodeHeader(header));
      this.enqueueSnapshot();
    });
  }

  /** Adds the next step. Await the result: it holds the run back while the disk or the compressor lags. */
  async append({ events, state }: Frame, digest: string): Promise<void> {
    this.records.throwFailure();
    const kept = this.header.record === 'full' ? events : events.filter((event) => !isGuidance(event));
    const start = this.chunk.length;
    packInto(this.chunk, kept.map(encodeEvent));
    this.snapshotDebt -= this.chunk.length - start;
    this.chunkSteps++;
    this.latest = { state, digest };

    const takesSnapshot = state.step % SNAPSHOT_INTERVAL[this.header.record] === 0 && this.snapshotDebt <= 0;
    if (takesSnapshot || this.chunk.length >= CHUNK_HEAD.length + CHUNK_BYTES) this.enqueueChunk();
    if (takesSnapshot) this.enqueueSnapshot();

    if (state.step === this.firstStep + 1 && !this.options.publishOnClose) {
      await this.drain();
      this.flushProvisionally();
      this.file.publish();
    } else if (this.records.queued > MAX_QUEUED_RECORDS) await this.drain();
  }

  async close(status: RunStatus, findings: readonly Violation[] = []): Promise<void> {
    try {
      this.enqueueChunk();
      await this.drain();
      const { state, digest } = this.latest;
      const outcome = { status, steps: state.step, tasksFinished: state.tasksFinished, digest, findings };
      const indexOffset = this.file.size;
      this.enqueue('done', encodeIndex({ outcome, snapshots: this.records.snapshots }));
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
    await this.records.settled();
    this.records.guarded(() => this.flushProvisionally());
    this.file.close();
  }

  private enqueueChunk(): void {
    if (this.chunkSteps === 0) return;
    this.records.enqueue(this.sealChunk(), this.chunk);
    this.chunk = this.records.emptyBuffer().append(CHUNK_HEAD);
    this.chunkSteps = 0;
  }

  private enqueueSnapshot(): void {
    const { state, digest } = this.latest;
    const kept = this.header.record === 'full' ? state : withoutGuidance(state, this.header.instance.grid);
    this.snapshotDebt = this.enqueue('snap', encodeSnapshot({ state: kept, digest })).rawBytes;
  }

  private enqueue(kind: RecordKind, content: unknown): RecordLabel {
    const payload = packInto(this.records.emptyBuffer(), content);
    const label = this.labelFor(kind, this.latest.state.step, payload.length);
    this.records.enqueue(label, payload);
    return label;
  }

  private flushProvisionally(): void {
    if (this.records.queued > 0 || this.chunkSteps === 0 || this.safeStep === this.latest.state.step) return;
    this.records.writeProvisionally(this.sealChunk(), this.chunk.bytes);
    this.safeStep = this.latest.state.step;
  }

  /** Makes the chunk a whole payload as it stands. More steps may still be added. */
  private sealChunk(): RecordLabel {
    const { chunk, chunkSteps } = this;
    chunk.bytes.set([chunkSteps >> 8, chunkSteps], 1);
    return this.labelFor('step', this.latest.state.step - chunkSteps + 1, chunk.length);
  }

  private labelFor(kind: RecordKind, firstStep: number, rawBytes: number): RecordLabel {
    const lastStep = this.latest.state.step;
    if (rawBytes > MAX_PAYLOAD_BYTES * 0.99) {
      throw new InputError(`step ${lastStep} needs a log record of ${rawBytes} bytes; use --record moves`);
    }
    return { kind, firstStep, lastStep, rawBytes };
  }

  private async drain(): Promise<void> {
    await this.records.settled();
    this.records.throwFailure();
  }
}
