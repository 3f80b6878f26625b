// What the page and its server agree on. They ship together, so none of it is public. Paths are relative to the page.
import { sameColumn } from '../domain/columns.js';
import type { LogHeader } from '../replay/log-types.js';

export const CONTENTS_PATH = 'page/contents';
export const LIVE_PATH = 'page/live';
/** A live run's `Analysis`. Its heat maps are empty unless `?heat` asks for them. */
export const ANALYSIS_PATH = 'page/analysis';

export interface ServedLog {
  readonly name: string;
  readonly size: number;
  readonly path: string;
}

export interface PageContents {
  readonly live: boolean;
  readonly logs: readonly ServedLog[];
}

interface Recording {
  readonly name: string;
  readonly header: LogHeader;
  readonly firstStep: number;
  readonly lastStep: number;
}

/** Why two logs cannot be shown in step; null if they can. */
export function whyIncomparable(a: Recording, b: Recording): string | null {
  const [one, other] = [a.header.instance, b.header.instance];
  const refusal = `${a.name} and ${b.name} cannot be compared`;
  if (one.grid.width !== other.grid.width || !sameColumn(one.grid.blocked, other.grid.blocked)) {
    return `${refusal}: their maps differ`;
  }
  if (one.starts.length !== other.starts.length) {
    return `${refusal}: they have ${one.starts.length} and ${other.starts.length} agents`;
  }
  return a.firstStep > b.lastStep || b.firstStep > a.lastStep ? `${refusal}: they have no step in common` : null;
}
