import { existsSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../domain/errors.js';
import { SourceFile } from './source-file.js';
import { quote, type TextFile, type Warn } from './text-file.js';

/** What JSON makes of a Windows path such as `maps\floor.map`. */
const ESCAPED: Record<string, string> = { '\b': '/b', '\f': '/f', '\n': '/n', '\r': '/r', '\t': '/t' };

export function withForwardSlashes(name: string): string {
  return name.replace(/[\b\f\n\r\t]/g, (control) => ESCAPED[control]).replaceAll('\\', '/');
}

/**
 * Reads a file that another names, under the first of `names` that exists. Names are relative to the naming file, and
 * are found as Windows and macOS would find them. `place` is the `file:line` of the name.
 */
export function readNamedFile(from: TextFile, place: string, names: readonly string[], warn: Warn): SourceFile {
  const paths = names.map(withForwardSlashes).map((name) => (isAbsolute(name) ? name : join(dirname(from.path), name)));
  let path = paths.find((candidate) => existsSync(candidate));
  if (path === undefined) {
    const matches = paths.map(spellingsOf).find((found) => found.length > 0) ?? [];
    if (matches.length > 1) throw new InputError(`${place}${quote(names[0])} could be ${matches.join(' or ')}`);
    if (matches.length === 1) warn(`${place}${paths[0]} does not exist; using ${matches[0]}, spelt in another case`);
    path = matches[0] ?? paths[0];
  }
  try {
    return SourceFile.read(path);
  } catch (error) {
    throw error instanceof InputError ? new InputError(place + error.message) : error;
  }
}

/** The existing paths that differ from this one only in letter case or in how accents are composed. */
function spellingsOf(path: string): string[] {
  if (existsSync(path)) return [path];
  // No file system takes a longer path, and the limit bounds the recursion.
  if (path.length > 4096 || dirname(path) === path) return [];
  const fold = (text: string): string => text.normalize().toLowerCase();
  return spellingsOf(dirname(path)).flatMap((folder) =>
    entriesOf(folder)
      .map((entry) => join(folder, entry))
      .filter((candidate) => fold(candidate) === fold(path)),
  );
}

/** Empty for what is not a folder that can be read. */
export function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
