/** Decoded data that the format does not allow. The reader turns it into a report of damage. */
export class MalformedError extends Error {}

export const INT32_MAX = 0x7fff_ffff;

export function expectThat(condition: boolean, problem: string): asserts condition {
  if (!condition) throw new MalformedError(problem);
}

export function expectInteger(value: unknown, what: string, min = 0, max = INT32_MAX): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new MalformedError(`${what} is not an integer from ${min} to ${max}`);
}

export function expectNumberOrNull(value: unknown, what: string): number | null {
  if (value === null || (typeof value === 'number' && Number.isFinite(value) && value >= 0)) return value;
  throw new MalformedError(`${what} is neither nil nor a number from 0`);
}

export function expectText(value: unknown, what: string): string {
  if (typeof value === 'string') return value;
  throw new MalformedError(`${what} is not text`);
}

export function expectOneOf<T extends string>(value: unknown, what: string, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new MalformedError(`${what} is not one of ${choices.join(', ')}`);
}

export function expectArray(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new MalformedError(`${what} is not an array`);
}

export function expectMap(value: unknown, what: string): Record<string, unknown> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new MalformedError(`${what} is not a map`);
}

export function expectBytes(value: unknown, what: string, length?: number): Uint8Array {
  if (!(value instanceof Uint8Array)) throw new MalformedError(`${what} is not binary`);
  if (length !== undefined && value.length !== length) {
    throw new MalformedError(`${what} has ${value.length} bytes, not ${length}`);
  }
  return value;
}

/** Bytes from 0 to `max`, which is under 128. They are most of a log, so they are checked four at a time. */
export function expectSmallBytes(value: unknown, what: string, length: number, max: number): Uint8Array {
  const bytes = expectBytes(value, what, length);
  const words = new DataView(bytes.buffer, bytes.byteOffset, length);
  const lift = (0x7f - max) * 0x0101_0101;
  let lifted = 0;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = words.getInt32(at, true);
    lifted |= word | (word + lift);
  }
  for (; at < length; at++) lifted |= bytes[at] | (bytes[at] + lift);
  if ((lifted & 0x8080_8080) === 0) return bytes;
  throw new MalformedError(`${what} holds ${bytes.find((byte) => byte > max)}`);
}

export function expectWithin(column: Int32Array, what: string, min: number, max: number): Int32Array {
  for (let i = 0; i < column.length; i++) {
    if (column[i] < min || column[i] > max) throw new MalformedError(`${what} holds ${column[i]}`);
  }
  return column;
}
