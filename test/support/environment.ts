import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');

/** The folder of public instances and cases, which is not part of the project. */
export const DATA = resolve(process.env.LMAPF_DATA ?? join(ROOT, '../shared'));

export function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Skips the test, with the reason, if what it needs is missing. In CI that is a failure instead. */
export function needs(context, isPresent, what) {
  if (isPresent) return;
  if (process.env.CI) throw new Error(`CI must provide ${what}`);
  context.skip(`needs ${what}`);
}

export function needsData(context) {
  needs(context, existsSync(join(DATA, 'benchmarks')), 'the benchmark data (set LMAPF_DATA)');
}
