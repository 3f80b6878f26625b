import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './environment.js';

export const FROZEN = join(ROOT, 'fixtures/format-1');

/** The logs that every later release must read, with what each was recorded to hold. */
export function frozenLogs() {
  return Object.entries(JSON.parse(readFileSync(join(FROZEN, 'contents.json'), 'utf8'))).map(([name, contents]) => {
    const path = join(FROZEN, `${name}.lmapf`);
    return { name, path, contents, bytes: new Uint8Array(readFileSync(path)) };
  });
}
