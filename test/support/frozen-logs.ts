import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './environment.js';

export const FORMATS = [1, 2];
export const frozenFolder = (format) => join(ROOT, `fixtures/format-${format}`);
export const FROZEN = frozenFolder(1);

/** The logs that every later release must read, with what each was recorded to hold. */
export function frozenLogs() {
  return FORMATS.flatMap((format) => {
    const folder = frozenFolder(format);
    return Object.entries(JSON.parse(readFileSync(join(folder, 'contents.json'), 'utf8'))).map(([name, contents]) => {
      const path = join(folder, `${name}.lmapf`);
      return { format, name, path, contents, bytes: new Uint8Array(readFileSync(path)) };
    });
  });
}
