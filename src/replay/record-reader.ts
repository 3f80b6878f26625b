import { sameColumn } from '../domain/columns.js';
import { InputError } from '../domain/errors.js';
import { expectThat, MalformedError } from './codec/expect.js';
import {
  checksumOf,
  decodeRecordHead,
  decodeTrailer,
  FORMAT_VERSION,
  MAGIC,
  PREAMBLE_BYTES,
  RECORD_HEAD_BYTES,
  type RecordHead,
  type RecordKind,
  TRAILER_BYTES,
} from './codec/framing.js';
import { unpack } from './codec/msgpack.js';
import type { ByteSource, Unzipper } from './log-types.js';

export interface LogRecord extends RecordHead {
  readonly offset: number;
  /** Where the next record begins. */
  readonly end: number;
  readonly headBytes: Uint8Array;
}

// Past a small allowance, the memory that a record may claim is in proportion to its size in the file. Deflate cannot
// exceed 1032 to 1, and the Huffman coding that we write cannot exceed 8 to 1.
const DEFLATE_RATIO = 1032;
const PLAIN_RATIO = 8;
const FREE_BYTES = 32 << 20;
const FREE_VALUES = 500_000;

/** Reads and verifies single records. Faults are `MalformedError`s; what they mean for the run is not its concern. */
export class RecordReader {
  constructor(
    readonly source: ByteSource,
    private readonly unzipper: Unzipper,
  ) {}

  /** The format version. Refuses what is no log, or too new. */
  async readPreamble(): Promise<number> {
    const { name } = this.source;
    const bytes = await this.source.read(0, PREAMBLE_BYTES);
    const start = bytes.subarray(0, MAGIC.length);
    if (bytes.length === 0) throw new InputError(`${name}: not an lmapf log: the file is empty`);
    if (!sameColumn(start, MAGIC.subarray(0, start.length))) throw new InputError(`${name}: not an lmapf log`);
    expectThat(bytes.length === PREAMBLE_BYTES, 'the file ends inside it');
    const version = bytes[MAGIC.length];
    if (version > FORMAT_VERSION) {
      throw new InputError(
        `${name}: log format version ${version} is newer than this lmapf reads (${FORMAT_VERSION}); upgrade lmapf`,
      );
    }
    expectThat(version > 0, 'it has no format version');
    return version;
  }

  async recordAt(offset: number, expected?: RecordKind): Promise<LogRecord> {
    expectThat(offset !== this.source.size, 'the file ends there, without its index (was the run killed?)');
    expectThat(offset + RECORD_HEAD_BYTES <= this.source.size, 'the file ends inside it');
    const headBytes = await this.readExactly(offset, RECORD_HEAD_BYTES);
    const head = decodeRecordHead(headBytes);
    const end = offset + RECORD_HEAD_BYTES + head.packedBytes;
    expectThat(end <= this.source.size, 'the file ends inside it');
    expectThat(expected === undefined || head.kind === expected, `it is not the ${expected} record that belongs there`);
    return { ...head, offset, end, headBytes };
  }

  /** The compressed payload, once its checksum has been verified. */
  async verify(record: LogRecord): Promise<Uint8Array> {
    const packed = await this.readExactly(record.offset + RECORD_HEAD_BYTES, record.packedBytes);
    expectThat(checksumOf(record.headBytes, packed, this.unzipper.crc32) === record.checksum, 'its checksum is wrong');
    return packed;
  }

  async valueOf(record: LogRecord): Promise<unknown> {
    const packed = await this.verify(record);
    const maxBytes = Math.min(packed.length * DEFLATE_RATIO, FREE_BYTES + packed.length * PLAIN_RATIO);
    expectThat(record.rawBytes <= maxBytes, `it declares that ${packed.length} bytes inflate to ${record.rawBytes}`);
    let raw: Uint8Array | null;
    try {
      raw = this.unzipper.inflate(packed, record.rawBytes + 1);
    } catch {
      raw = null;
    }
    if (raw?.length !== record.rawBytes) {
      throw new MalformedError(`it does not inflate to the ${record.rawBytes} bytes that it declares`);
    }
    // A plain view: Node's Buffer has a `slice` that aliases where the codecs expect a copy.
    return unpack(new Uint8Array(raw.buffer, raw.byteOffset, raw.length), FREE_VALUES + packed.length * PLAIN_RATIO);
  }

  /** Where the file's last bytes say that the index is; null if they say nothing. */
  async readTrailer(): Promise<number | null> {
    const offset = this.source.size - TRAILER_BYTES;
    return offset < 0 ? null : decodeTrailer(await this.source.read(offset, TRAILER_BYTES));
  }

  private async readExactly(offset: number, length: number): Promise<Uint8Array> {
    const bytes = await this.source.read(offset, length);
    expectThat(bytes.length === length, 'the file ends inside it');
    return bytes;
  }
}
