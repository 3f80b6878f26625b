import { InputError } from '../../domain/errors.js';
import { checkMapSize, type MapFile, mapOfCells } from '../map-file.js';

const MAX_PIXELS = 1 << 25;
/** Keeps 0.3 / 0.1 from being just under 3. */
const ROUNDING = 1e-6;

export interface Image {
  readonly width: number;
  readonly height: number;
  /** Called only once the size has passed. */
  decode(): Pixels;
}

export interface Pixels {
  /** From 0, black, to 255. */
  shadeAt(pixel: number): number;
  /** From 0, transparent, to 255. */
  opacityAt(pixel: number): number;
}

/** The map whose cells are squares of `side` pixels, from the top left. A cell is free only if all its pixels are. */
export function mapOfImage(
  path: string,
  image: Image,
  side: number,
  isFree: (shade: number, opacity: number) => boolean,
): MapFile {
  const size = `${image.width} by ${image.height} pixels`;
  if (image.width * image.height > MAX_PIXELS) {
    throw new InputError(`${path}: an image of ${size} is past the limit of ${MAX_PIXELS} pixels`);
  }
  // A strip at the edge that is narrower than a cell holds no robot.
  const [width, height] = [image.width, image.height].map((pixels) => Math.floor(pixels / side + ROUNDING));
  checkMapSize(width, height, (problem) => new InputError(`${path}: ${problem}; set --cell-size for its ${size}`));

  const pixels = image.decode();
  const first = (cell: number): number => Math.floor(cell * side + ROUNDING);
  const end = (cell: number, most: number): number => Math.min(most, Math.ceil((cell + 1) * side - ROUNDING));
  const map = mapOfCells(width, height, (x, y) => {
    for (let row = first(y); row < end(y, image.height); row++) {
      for (let column = first(x); column < end(x, image.width); column++) {
        const pixel = row * image.width + column;
        if (!isFree(pixels.shadeAt(pixel), pixels.opacityAt(pixel))) return true;
      }
    }
    return false;
  });
  if (!map.rows.some((row) => row.includes('.')))
    throw new InputError(`${path}: no cell is free; is the picture inverted, or --cell-size too large?`);
  return map;
}
