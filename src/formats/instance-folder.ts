import { join } from 'node:path';
import { InputError } from '../domain/errors.js';
import { entriesOf } from './named-file.js';
import { TextFile } from './text-file.js';

/** Each kind of file may name those after it, which are then its parts and no instances of their own. */
const KINDS = [/\.json$/i, /\.scen$/i, /\.ya?ml$/i, /\.(map|grid)$/i, /\.(png|pgm|csv)$/i];
const MAX_LISTED = 5;

/** The one instance that a folder holds. Any other path is returned as it is. */
export function instanceFileAt(path: string): string {
  const entries = entriesOf(path).filter((name) => !name.startsWith('.'));
  if (entries.length === 0) return path;
  const files = entries.filter((name) => !KINDS[0].test(name) || namesAMap(join(path, name)));
  const found = KINDS.map((kind) => files.filter((name) => kind.test(name))).find(({ length }) => length > 0) ?? [];
  if (found.length === 1) return join(path, found[0]);
  if (found.length === 0) throw new InputError(`${path}: it is a folder that holds no instance`);
  const listed = found.slice(0, MAX_LISTED).join(', ') + (found.length > MAX_LISTED ? ', …' : '');
  throw new InputError(`${path}: it is a folder that holds ${found.length} instances; name one of ${listed}`);
}

/** Specs, results and solutions are JSON too. */
function namesAMap(path: string): boolean {
  try {
    return /"mapFile"/i.test(TextFile.read(path).text);
  } catch {
    return false;
  }
}
