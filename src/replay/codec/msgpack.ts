import { Packr, RESET_BUFFER_MODE } from 'msgpackr/pack';
import { Unpackr } from 'msgpackr/unpack';
import type { ByteBuffer } from './byte-buffer.js';
import { expectThat, MalformedError } from './expect.js';

// Records are msgpackr's own extension, which other readers reject.
const packr = new Packr({ useRecords: false, variableMapSize: true });
const unpackr = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'number' });

const MAX_VALUES = 16_000_000;
const MAX_DEPTH = 16;

export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

/** Unlike `pack`, this lets msgpackr use its working memory again. */
export function packInto(buffer: ByteBuffer, value: unknown): ByteBuffer {
  return buffer.append(packr.pack(value, RESET_BUFFER_MODE));
}

/** Binary values in the result alias `bytes`. */
export function unpack(bytes: Uint8Array, maxValues = MAX_VALUES): unknown {
  new Vetting(bytes, Math.min(maxValues, MAX_VALUES)).vetAll();
  try {
    return unpackr.unpack(bytes);
  } catch {
    throw new MalformedError('its content is not plain msgpack');
  }
}

/** msgpackr allocates whatever a length declares and runs extensions, so untrusted bytes are walked first. */
class Vetting {
  private at = 0;
  private values = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly maxValues: number,
  ) {}

  vetAll(): void {
    this.vetValues(1, 0);
    expectThat(this.at === this.bytes.length, 'its content is not one msgpack value');
  }

  private vetValues(count: number, depth: number): void {
    this.values += count;
    expectThat(depth <= MAX_DEPTH && this.values <= this.maxValues, 'it declares absurdly many values');
    for (let i = 0; i < count; i++) {
      const tag = this.read(1);
      if (tag < 0x80 || tag >= 0xe0 || tag === 0xc0 || tag === 0xc2 || tag === 0xc3) continue;
      if (tag < 0x90) this.vetValues((tag & 15) * 2, depth + 1);
      else if (tag < 0xa0) this.vetValues(tag & 15, depth + 1);
      else if (tag >= 0xde) this.vetValues(this.read(2 << (tag - 0xde)) * 2, depth + 1);
      else if (tag >= 0xdc) this.vetValues(this.read(2 << (tag - 0xdc)), depth + 1);
      else this.skipScalar(tag);
    }
  }

  private skipScalar(tag: number): void {
    let size: number;
    if (tag < 0xc0) size = tag & 31;
    else if (tag >= 0xc4 && tag <= 0xc6) size = this.read(1 << (tag - 0xc4));
    else if (tag >= 0xca && tag <= 0xd3) size = 1 << (tag & 3);
    else if (tag >= 0xd9) size = this.read(1 << (tag - 0xd9));
    else throw new MalformedError('it uses a msgpack extension');
    this.at += size;
  }

  private read(size: number): number {
    expectThat(this.at + size <= this.bytes.length, 'it declares more content than it has');
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + this.bytes[this.at++];
    return value;
  }
}
