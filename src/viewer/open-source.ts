import CRC32 from 'crc-32';
import { Unzlib } from 'fflate';
import { LogReader } from '../replay/log-reader.js';
import type { ByteSource, Unzipper } from '../replay/log-types.js';
import type { ServedLog } from './protocol.js';

/** A log that the user dropped, or one that the server holds, with its `path` made absolute. */
export type LogLocation = File | ServedLog;

const SMALL_READ_BYTES = 4 << 10;
const READ_AHEAD_BYTES = 1 << 20;
/** Deflate expands at most 1032 to 1, so this bounds what is inflated before a false size is noticed. */
const INFLATE_SLICE_BYTES = 64 << 10;

const unzipper: Unzipper = {
  crc32: (bytes, previous) => CRC32.buf(bytes, previous) >>> 0,
  inflate(packed, maxBytes) {
    const raw = new Uint8Array(maxBytes);
    let size = 0;
    const stream = new Unzlib((piece) => {
      raw.set(piece, size);
      size += piece.length;
    });
    for (let at = 0; at < packed.length; at += INFLATE_SLICE_BYTES) {
      stream.push(packed.subarray(at, at + INFLATE_SLICE_BYTES), at + INFLATE_SLICE_BYTES >= packed.length);
    }
    return raw.subarray(0, size);
  },
};

export function openLogAt(location: LogLocation): Promise<LogReader> {
  return LogReader.open(sourceOf(location), unzipper);
}

function sourceOf(location: LogLocation): ByteSource {
  const { name, size } = location;
  let held = { start: 0, bytes: new Uint8Array(0) };
  let sequence = { payloads: 0, end: 0 };
  return {
    name,
    size,
    async read(offset, length) {
      const end = Math.min(size, offset + length);
      if (end <= offset) return new Uint8Array(0);
      const earlier = offset === sequence.end ? sequence.payloads : 0;
      sequence = { payloads: earlier + Number(length > SMALL_READ_BYTES), end };
      if (offset < held.start || end > held.start + held.bytes.length) {
        // Reading ahead pays only in a pass over the steps, not in a hop from one snapshot or head to the next.
        const ahead = sequence.payloads > 1 ? READ_AHEAD_BYTES : SMALL_READ_BYTES;
        held = { start: offset, bytes: new Uint8Array(await load(location, offset, Math.min(size, end + ahead))) };
      }
      return held.bytes.subarray(offset - held.start, end - held.start);
    },
  };
}

async function load(location: LogLocation, start: number, end: number): Promise<ArrayBuffer> {
  if (location instanceof File) return location.slice(start, end).arrayBuffer();
  const response = await fetch(location.path, { headers: { Range: `bytes=${start}-${end - 1}` } }).catch(() => null);
  if (response?.status !== 206) throw new Error(`${location.name} cannot be read: is lmapf view still running?`);
  return response.arrayBuffer();
}
