import { expectBytes, expectThat } from './expect.js';

export const MAX_INTEGER_BYTES = 5;

let scratch = new Uint8Array(1 << 16);

/** 32-bit integers as zigzag LEB128. With `asGaps`, each is stored as its difference from the one before. */
export function packIntegers(values: ArrayLike<number>, asGaps = false): Uint8Array {
  const room = values.length * MAX_INTEGER_BYTES;
  if (scratch.length < room) scratch = new Uint8Array(room);
  const bytes = scratch;
  const keepPrevious = asGaps ? -1 : 0;
  let previous = 0;
  let size = 0;
  for (let i = 0; i < values.length; i++) {
    size = writeInteger(bytes, size, (values[i] - previous) | 0);
    previous = values[i] & keepPrevious;
  }
  return bytes.slice(0, size);
}

/** Writes one integer at `at`, and returns where it ends. It may touch the byte after that. */
export function writeInteger(bytes: Uint8Array, at: number, value: number): number {
  let end = at;
  let rest = (value << 1) ^ (value >> 31);
  while (rest >>> 14 !== 0) {
    bytes[end++] = rest | 0x80;
    rest >>>= 7;
  }
  // One byte or two is a coin toss, so both are written and no branch decides.
  const second = (0x7f - rest) >>> 31;
  bytes[end] = rest | (second << 7);
  bytes[end + 1] = rest >> 7;
  return end + 1 + second;
}

export function unpackIntegers(packed: unknown, what: string, asGaps = false): Int32Array {
  const bytes = expectBytes(packed, what);
  let count = 0;
  for (let i = 0; i < bytes.length; i++) count += (bytes[i] >> 7) ^ 1;
  expectThat(bytes.length === 0 || bytes[bytes.length - 1] < 0x80, `${what} ends inside a number`);

  const values = new Int32Array(count);
  const keepPrevious = asGaps ? -1 : 0;
  let previous = 0;
  for (let i = 0, at = 0; i < count; i++) {
    let zigzag = 0;
    let byte = 0x80;
    for (let shift = 0; byte >= 0x80; shift += 7) {
      byte = bytes[at++];
      zigzag |= (byte & 0x7f) << shift;
    }
    const value = (((zigzag >>> 1) ^ -(zigzag & 1)) + previous) | 0;
    values[i] = value;
    previous = value & keepPrevious;
  }
  return values;
}
