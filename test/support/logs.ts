import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync, inflateSync } from 'node:zlib';
import { DamagedLogError, InputError } from '../../src/domain/errors.js';
import {
  decodeRecordHead,
  encodePreamble,
  encodeRecordHead,
  encodeTrailer,
  PREAMBLE_BYTES,
  RECORD_HEAD_BYTES,
  TRAILER_BYTES,
} from '../../src/replay/codec/framing.js';
import { pack, unpack } from '../../src/replay/codec/msgpack.js';
import { scratchFolder } from './command.js';
import { runToEnd } from './instances.js';

/** Runs with a log in a scratch folder. */
export async function loggedRun(instance, options) {
  const path = join(scratchFolder(), 'run.lmapf');
  const run = await runToEnd(instance, { ...options, log: path });
  return { ...run, path, bytes: new Uint8Array(readFileSync(path)) };
}

export function scratchFile(name, content, folder = scratchFolder()) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

/** A module whose agents follow a script: the cells to propose in each step, then waiting. */
export function scriptedPlanner(...steps) {
  const source = `const steps = ${JSON.stringify(steps)};
    export default () => ({ plan: (view) => ({ next: steps[view.step - 1] ?? view.positions }) });`;
  return scratchFile('scripted.mjs', source);
}

/** A sound log's whole records, with their payloads inflated. */
export function recordsOf(bytes) {
  const records = [];
  for (let offset = PREAMBLE_BYTES; offset + TRAILER_BYTES < bytes.length; offset = records.at(-1).end) {
    const head = decodeRecordHead(bytes.subarray(offset));
    const end = offset + RECORD_HEAD_BYTES + head.packedBytes;
    const raw = new Uint8Array(inflateSync(bytes.subarray(offset + RECORD_HEAD_BYTES, end)));
    records.push({ kind: head.kind, firstStep: head.firstStep, lastStep: head.lastStep, raw, offset, end });
  }
  return records;
}

/** A log of these records with every checksum right. Unless a record says `asIs`, the index fits their offsets. */
export function logOf(records, version = 1) {
  const pieces = [encodePreamble(version)];
  const snapshots = [];
  let offset = PREAMBLE_BYTES;
  for (const record of records) {
    const isIndex = record.kind === 'done';
    const raw = isIndex && !record.asIs ? pack({ ...unpack(record.raw), snapshots }) : record.raw;
    const packed = deflateSync(raw);
    const bytes = Buffer.concat([encodeRecordHead({ rawBytes: raw.length, ...record }, packed, crc32), packed]);
    if (record.kind === 'snap') snapshots.push([record.lastStep, offset]);
    const written = isIndex ? Buffer.concat([bytes, encodeTrailer(offset)]) : bytes;
    pieces.push(written);
    offset += written.length;
  }
  return new Uint8Array(Buffer.concat(pieces));
}

/** The log with one record's decoded value changed by `edit`. */
export function editedLog(bytes, index, edit) {
  const records = recordsOf(bytes);
  const record = records.at(index);
  const value = unpack(record.raw);
  edit(value);
  record.raw = pack(value).slice();
  return logOf(records, bytes[PREAMBLE_BYTES - 1]);
}

/** The result, or the error if it is one that the command would report cleanly. */
export function orRefusal(promise) {
  return promise.catch((error) => {
    if (error instanceof DamagedLogError || error instanceof InputError) return error;
    throw error;
  });
}
