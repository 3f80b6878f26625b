import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../domain/errors.js';
import { plural } from '../numbers.js';
import { quote, type Warn } from '../text-file.js';
import type { Draft } from './solution-format.js';

/**
 * The rows of a table that can be audited, each with its scenario. `instance` is a folder of scenarios, or one of
 * them, beside which the others are looked for. With `agents`, only the rows of that team size in that scenario.
 */
export function rowsToAudit(
  path: string,
  drafts: readonly Draft[],
  { instance, agents, warn }: { readonly instance: string; readonly agents?: number; readonly warn: Warn },
): { draft: Draft; instance: string }[] {
  const isFolder = existsSync(instance) && statSync(instance).isDirectory();
  const fold = (name: string): string => name.normalize().toLowerCase();
  const named = new Set(drafts.map(({ row }) => fold(row?.scenario ?? '')));
  const scenarioOf = ({ row }: Draft): string | null => {
    const name = row?.scenario ?? null;
    // The only scenario of a file may have been renamed.
    if (name === null || (!isFolder && (fold(name) === fold(basename(instance)) || named.size === 1))) return instance;
    // A name from the file must not lead out of the folder.
    const beside = join(isFolder ? instance : dirname(instance), basename(name));
    return isFolder || (agents === undefined && existsSync(beside)) ? beside : null;
  };
  const wanted = drafts.filter(({ team }) => agents === undefined || team === agents);
  if (wanted.length === 0) throw new InputError(`${path}: no row is for ${plural(agents ?? 0, 'agent')}`);
  const rows = wanted.map((draft) => ({ draft, instance: scenarioOf(draft) }));
  const found = rows.filter((row): row is { draft: Draft; instance: string } => row.instance !== null);
  const lost = rows.find((row) => row.instance === null)?.draft.row;
  if (lost !== undefined && (agents === undefined || found.length === 0)) {
    const count = plural(rows.length - found.length, 'row');
    const message = `${path}:${lost.line}: ${count} for other scenarios, such as ${quote(lost.scenario ?? '')}, cannot be audited; give --instance the folder that has them all`;
    if (found.length === 0) throw new InputError(message);
    warn(message);
  }
  return found;
}
