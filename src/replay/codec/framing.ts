// The fixed-width msgpack around a log's compressed payloads. `docs/log-format.md` gives the layout and its reasons.
import { expectOneOf, expectThat } from './expect.js';

/** The newest that is read. A log is written in the oldest that can hold it. */
export const FORMAT_VERSION = 2;

/** `["lmapf-log", version]`, without the version's byte. */
export const MAGIC = Uint8Array.of(0x92, 0xa9, ...new TextEncoder().encode('lmapf-log'));
export const PREAMBLE_BYTES = MAGIC.length + 1;
export const RECORD_HEAD_BYTES = 31;
export const TRAILER_BYTES = 9;
export const MAX_PAYLOAD_BYTES = 256 << 20;

const RECORD_KINDS = ['head', 'snap', 'step', 'done'] as const;
const CHECKSUM_AT = 21;

export type RecordKind = (typeof RECORD_KINDS)[number];
export type Crc32 = (bytes: Uint8Array, previous?: number) => number;

export interface RecordLabel {
  readonly kind: RecordKind;
  readonly firstStep: number;
  readonly lastStep: number;
  readonly rawBytes: number;
}

export interface RecordHead extends RecordLabel {
  readonly checksum: number;
  readonly packedBytes: number;
}

export function encodePreamble(version: number): Uint8Array {
  return Uint8Array.of(...MAGIC, version);
}

/** `[kind, firstStep, lastStep, rawBytes, checksum, payload]`, up to the payload's bytes. */
export function encodeRecordHead(label: RecordLabel, packed: Uint8Array, crc32: Crc32): Uint8Array {
  const bytes = new Uint8Array(RECORD_HEAD_BYTES);
  const view = new DataView(bytes.buffer);
  const put = (at: number, tag: number, value: number): void => {
    bytes[at] = tag;
    view.setUint32(at + 1, value);
  };
  bytes.set([0x96, 0xa4, ...new TextEncoder().encode(label.kind)]);
  put(6, 0xce, label.firstStep);
  put(11, 0xce, label.lastStep);
  put(16, 0xce, label.rawBytes);
  put(CHECKSUM_AT, 0xce, checksumOf(bytes, packed, crc32));
  put(26, 0xc6, packed.length);
  return bytes;
}

export function checksumOf(head: Uint8Array, packed: Uint8Array, crc32: Crc32): number {
  return crc32(packed, crc32(head.subarray(0, CHECKSUM_AT))) >>> 0;
}

export function decodeRecordHead(bytes: Uint8Array): RecordHead {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const get = (at: number, tag: number): number => {
    expectThat(bytes[at] === tag, 'its framing is broken');
    return view.getUint32(at + 1);
  };
  expectThat(bytes[0] === 0x96 && bytes[1] === 0xa4, 'its framing is broken');
  const head = {
    kind: expectOneOf(String.fromCharCode(...bytes.subarray(2, 6)), 'its kind', RECORD_KINDS),
    firstStep: get(6, 0xce),
    lastStep: get(11, 0xce),
    rawBytes: get(16, 0xce),
    checksum: get(CHECKSUM_AT, 0xce),
    packedBytes: get(26, 0xc6),
  };
  const declared = Math.max(head.rawBytes, head.packedBytes);
  expectThat(declared <= MAX_PAYLOAD_BYTES, `it declares ${declared} bytes, past the limit of ${MAX_PAYLOAD_BYTES}`);
  return head;
}

/** The offset of the `done` record, as a msgpack uint64. */
export function encodeTrailer(offset: number): Uint8Array {
  const bytes = new Uint8Array(TRAILER_BYTES);
  bytes[0] = 0xcf;
  new DataView(bytes.buffer).setBigUint64(1, BigInt(offset));
  return bytes;
}

export function decodeTrailer(bytes: Uint8Array): number | null {
  if (bytes.length !== TRAILER_BYTES || bytes[0] !== 0xcf) return null;
  return Number(new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(1));
}
