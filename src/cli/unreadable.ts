import { DamagedLogError } from '../domain/errors.js';
import type { JsonFlag } from './arguments.js';
import { printJson } from './terminal.js';

/** Keeps `--json` to its promise of one object where damage leaves a command nothing to report. */
export async function orUnreadable(flags: JsonFlag, fields: object, command: Promise<number>): Promise<number> {
  try {
    return await command;
  } catch (error) {
    if (flags.json && error instanceof DamagedLogError) printJson({ ...fields, damage: error.message });
    throw error;
  }
}
