import { inflateSync } from 'node:zlib';
import { InputError, messageOf } from '../../domain/errors.js';
import { library } from '../libraries.js';
import type { SourceFile } from '../source-file.js';
import type { Image, Pixels } from './image.js';

const PNG = /^\x89PNG/;
const PGM = /^P[25]\s/;
const OTHER_IMAGE = /^(\xff\xd8\xff|GIF8|BM.{4}\0\0\0\0|II\*\0|MM\0\*|RIFF|P[1346]\s)/s;
const PGM_HEADER = new RegExp(String.raw`^P([25])${String.raw`(?:\s|#[^\r\n]*[\r\n])+(\d{1,9})`.repeat(3)}\s`);
/** By a PNG's colour type. */
const CHANNELS = [1, 0, 3, 1, 2, 0, 4];

export function isImage(source: SourceFile): boolean {
  return [PNG, PGM, OTHER_IMAGE].some((signature) => source.hasSignature(signature));
}

/** Reads the size of a PNG or PGM, and leaves the pixels for later. */
export function openImage(source: SourceFile): Image {
  const bytes = Buffer.from(source.bytes.buffer, source.bytes.byteOffset, source.bytes.length);
  const guarded = <Result>(read: () => Result): Result => {
    try {
      return read();
    } catch (error) {
      throw new InputError(`${source.path}: the image cannot be read: ${messageOf(error)}`);
    }
  };
  const image = guarded(() => {
    if (source.hasSignature(PNG)) return openPng(bytes);
    if (source.hasSignature(PGM)) return openPgm(bytes);
    throw new Error('it is neither a PNG nor a PGM; save it as one of them');
  });
  return { ...image, decode: () => guarded(image.decode) };
}

function openPng(bytes: Buffer): Image {
  if (bytes.length < 33 || bytes.toString('latin1', 12, 16) !== 'IHDR') throw new Error('its header is damaged');
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  const decode = (): Pixels => {
    const { data } = library('pngjs').PNG.sync.read(checkedPng(bytes, width, height));
    return {
      shadeAt: (pixel) => (data[pixel * 4] + data[pixel * 4 + 1] + data[pixel * 4 + 2]) / 3,
      opacityAt: (pixel) => data[pixel * 4 + 3],
    };
  };
  return { width, height, decode };
}

/** The file up to its end mark. The decoder believes a second header, inflates without bound and pads short data. */
function checkedPng(bytes: Buffer, width: number, height: number): Buffer {
  const packed: Buffer[] = [];
  let at = 33;
  for (let type = ''; type !== 'IEND'; ) {
    const end = at + 12 > bytes.length ? Number.POSITIVE_INFINITY : at + 12 + bytes.readUInt32BE(at);
    if (end > bytes.length) throw new Error('it is cut short');
    type = bytes.toString('latin1', at + 4, at + 8);
    if (type === 'IHDR') throw new Error('it has two headers');
    if (type === 'IDAT' && end > at + 12) packed.push(bytes.subarray(at + 8, end - 4));
    at = end;
  }
  const least = (Math.ceil((width * bytes[24] * (CHANNELS[bytes[25]] ?? 0)) / 8) + 1) * height;
  // Interlacing splits rows, and each part has a filter byte and padding of its own.
  const maxOutputLength = least + 4 * height + 16;
  try {
    if (inflateSync(Buffer.concat(packed), { maxOutputLength }).length >= least) return bytes.subarray(0, at);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new Error(`its data is not that of ${width} by ${height} pixels`);
}

function openPgm(bytes: Buffer): Image {
  const header = PGM_HEADER.exec(bytes.toString('latin1', 0, 4096));
  const [kind, width, height, white] = header?.slice(1).map(Number) ?? [];
  if (header === null || white < 1 || white > 0xffff) throw new Error('its header is damaged');
  const count = width * height;
  const decode = (): Pixels => {
    const body = bytes.subarray(header[0].length);
    const values = kind === 2 ? plainValues(body, count) : rawValues(body, count, white);
    if (values.length < count) throw new Error(`it is cut short, at ${values.length} of ${count} pixels`);
    return { shadeAt: (pixel) => (values[pixel] * 255) / white, opacityAt: () => 255 };
  };
  return { width, height, decode };
}

function rawValues(body: Buffer, count: number, white: number): ArrayLike<number> {
  if (white > 0xff) return new Uint16Array(Math.min(count, body.length >> 1)).map((_, at) => body.readUInt16BE(at * 2));
  // A header that ends in CRLF would shift every pixel by one.
  return body.length === count + 1 && body[0] === 0x0a ? body.subarray(1) : body;
}

function plainValues(body: Buffer, count: number): ArrayLike<number> {
  const values = new Uint16Array(Math.min(count, body.length));
  let size = 0;
  for (const [word] of body.toString('latin1').matchAll(/#[^\r\n]*|\S+/g)) {
    if (size === count) break;
    if (word.startsWith('#')) continue;
    if (!/^\d{1,5}$/.test(word)) throw new Error(`pixel ${size} is not a number`);
    values[size++] = Number(word);
  }
  return values.subarray(0, size);
}
