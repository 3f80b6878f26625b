import { extname } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { type MapFile, octileMap } from '../map-file.js';
import type { SourceFile } from '../source-file.js';
import { kivaMap } from './kiva-map.js';
import type { MapChoices, MapFormat, MapOptions } from './map-format.js';
import { pictureMap } from './picture-map.js';
import { planningProblem } from './planning-problem.js';
import { pogemaMaps } from './pogema-maps.js';
import { rhcrGrid } from './rhcr-grid.js';
import { rosMap } from './ros-map.js';
import { spreadsheetGrid } from './spreadsheet-grid.js';

/** The first that recognises a file reads it. */
const MAP_FORMATS: readonly MapFormat[] = [
  pictureMap,
  rhcrGrid,
  spreadsheetGrid,
  kivaMap,
  octileMap,
  rosMap,
  planningProblem,
  pogemaMaps,
];

const CHOICES: readonly [keyof MapChoices, string][] = [
  ['mapName', '--map-name is only for a POGEMA file of maps'],
  ['cellSize', '--cell-size is only for a ROS map or a picture'],
];

/** By content, since files get renamed; by ending where the content is too broken to tell. */
export function mapFormatOf(source: SourceFile): MapFormat | undefined {
  const ending = extname(source.path).toLowerCase();
  return (
    MAP_FORMATS.find((format) => format.recognises(source)) ??
    MAP_FORMATS.find((format) => format.endings?.includes(ending))
  );
}

export function isWorkbook(source: SourceFile): boolean {
  return source.hasSignature(/^PK\W\W|^\xd0\xcf.\xe0/);
}

/** Reads a map in any format. */
export function readMap(source: SourceFile, options: MapOptions): MapFile {
  if (isWorkbook(source)) {
    throw new InputError(`${source.path}: this is a workbook or an archive, not a map; save the sheet as CSV`);
  }
  const { cellSize = 1 } = options;
  if (!(cellSize > 0 && Number.isFinite(cellSize)))
    throw new InputError(`--cell-size must be above 0, not ${cellSize}`);
  const format = mapFormatOf(source) ?? octileMap;
  for (const [choice, use] of CHOICES) {
    if (options[choice] !== undefined && format.takes !== choice) throw new InputError(`${source.path}: ${use}`);
  }
  return format.read(source, options);
}
