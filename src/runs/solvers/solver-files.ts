import { realpathSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { instanceFileAt } from '../../formats/instance-folder.js';
import { JsonFile } from '../../formats/json-file.js';
import type { InstanceFile } from '../../formats/load-instance.js';
import { mapOfGrid } from '../../formats/map-file.js';
import { writeFileWhole } from '../../formats/output-file.js';
import { TextFile } from '../../formats/text-file.js';
import { writeInstance } from '../../formats/write-instance.js';

/** Absolute paths. */
export interface SolverFiles {
  readonly instance: string;
  readonly map: string;
}

/** The user's own files where they state the run's problem. Otherwise files that do are written into `folder`. */
export async function solverFiles(path: string | undefined, file: InstanceFile, folder: string): Promise<SolverFiles> {
  const { instance, kind, files } = file;
  if (path === undefined || kind === 'map') {
    const { rows } = mapOfGrid(instance.grid);
    // The name may come from inside a file.
    const name = instance.name.replace(/[^\w-]/g, '_').slice(0, 100);
    return {
      instance: await writeInstance(folder, { ...instance, name }, rows, true),
      map: join(folder, `${name}.map`),
    };
  }
  const own = { instance: resolve(instanceFileAt(path)), map: resolve(files.mapFile) };
  if (kind === 'scenario') return own;
  const config = new JsonFile(TextFile.read(own.instance));
  const teamSize = instance.starts.length;
  if (config.get('teamSize') === teamSize) return own;

  // The start kit takes no team size but the instance's, and no path but one relative to it.
  const copy = join(realpathSync(folder), 'instance.json');
  const paths = Object.entries(files).map(([key, named]) => [key, relative(dirname(copy), resolve(named))]);
  const fields = Object.fromEntries([...config.keys().map((key) => [key, config.get(key)]), ...paths]);
  await writeFileWhole(copy, [JSON.stringify({ ...fields, teamSize })]);
  return { ...own, instance: copy };
}
