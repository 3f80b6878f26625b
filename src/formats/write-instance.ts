import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeSystemError, InputError } from '../domain/errors.js';
import { type Instance, linesOf } from '../domain/instance.js';
import { formatCellList } from './cell-list.js';
import { formatMap } from './map-file.js';
import { writeFileWhole } from './output-file.js';

/** Writes an instance as LoRR files, of 2023 or for a pool of 2024, and returns the path of its JSON. */
export async function writeInstance(
  folder: string,
  instance: Instance,
  rows: readonly string[],
  overwrite: boolean,
): Promise<string> {
  const { name } = instance;
  const config = {
    mapFile: `${name}.map`,
    agentFile: `${name}.agents`,
    teamSize: instance.starts.length,
    taskFile: `${name}.tasks`,
    ...ruleKeys(instance),
  };
  const configPath = join(folder, 'instance.json');
  const files = [
    [join(folder, config.mapFile), formatMap(rows)],
    [join(folder, config.agentFile), formatCellList(instance.starts)],
    [join(folder, config.taskFile), formatCellList(linesOf(instance.tasks))],
    [configPath, `${JSON.stringify(config, null, 2)}\n`],
  ];
  let clash: string[] | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    clash = files.find(([path, text]) => !overwrite && existsSync(path) && readFileSync(path, 'utf8') !== text);
  } catch (error) {
    throw new InputError(`${folder}: cannot be written: ${describeSystemError(error)}`);
  }
  if (clash) throw new InputError(`${clash[0]}: exists with other content; name another folder or pass --force`);
  for (const [path, text] of files) await writeFileWhole(path, [text]);
  return configPath;
}

function ruleKeys({ rule, starts }: Instance): object {
  if (rule.kind !== 'pool') return { numTasksReveal: 1, taskAssignmentStrategy: rule.kind };
  // A reader rounds the product down, so a share that is not whole aims at the middle.
  const share = rule.poolSize / starts.length;
  return {
    numTasksReveal: Number.isInteger(share) ? share : (rule.poolSize + 0.5) / starts.length,
    version: '2024 LoRR',
  };
}
