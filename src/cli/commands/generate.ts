import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { generateMap, populate } from '../../formats/generate-instance.js';
import { MAP_KINDS } from '../../formats/generate-map.js';
import type { MapFile } from '../../formats/map-file.js';
import type { MapChoices } from '../../formats/maps/map-format.js';
import { readMap } from '../../formats/maps/read-map.js';
import { SourceFile } from '../../formats/source-file.js';
import { quote } from '../../formats/text-file.js';
import { writeInstance } from '../../formats/write-instance.js';
import type { JsonFlag } from '../arguments.js';
import { Exit, print, printJson, printWarning } from '../terminal.js';

interface GenerateFlags extends JsonFlag, MapChoices {
  readonly output: string;
  readonly width?: number;
  readonly height?: number;
  readonly agents?: number;
  readonly tasks?: number;
  readonly seed: number;
  readonly force?: boolean;
}

export async function execute(kind: string, flags: GenerateFlags): Promise<number> {
  const map = chooseMap(kind, flags);
  const instance = populate(basename(kind, extname(kind)), map, {
    ...flags,
    warn: existsSync(kind) ? printWarning : undefined,
  });
  const path = await writeInstance(flags.output, instance, map.rows, flags.force ?? false);
  const { width, height } = map.grid;
  if (flags.json) printJson({ instance: path, width, height, agents: instance.starts.length });
  else print(path);
  return Exit.fine;
}

function chooseMap(kind: string, { width, height, seed, mapName, cellSize }: GenerateFlags): MapFile {
  const known = MAP_KINDS.find((name) => name === kind.toLowerCase());
  if (known !== undefined) return generateMap(known, width ?? 64, height ?? 32, seed);
  if (!existsSync(kind))
    throw new InputError(`${quote(kind)} is neither a map file nor one of ${MAP_KINDS.join(', ')}`);
  if ((width ?? height) !== undefined) throw new InputError(`${kind} has its own size; leave out --width and --height`);
  return readMap(SourceFile.read(kind), { mapName, cellSize, warn: printWarning });
}
