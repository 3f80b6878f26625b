import type { Grid } from '../../domain/grid.js';
import type { InstanceFile } from '../load-instance.js';
import type { SourceFile } from '../source-file.js';
import type { TextFile, Warn } from '../text-file.js';
import type { Solution } from './solution.js';

export interface SolutionFormat {
  recognises(source: SourceFile): boolean;
  /** One draft, or one for each row of a table. */
  read(file: TextFile, warn: Warn): Draft[];
}

/** A solution read as far as it can be alone. Its team size decides the instance, which some formats then need. */
export interface Draft {
  readonly team: number;
  /** In a table: where the row is, and the file name of its scenario if it gives one. */
  readonly row?: { readonly line: number; readonly scenario: string | null };
  complete(stage: Stage): Solution;
}

/** What a solution is played on. */
export interface Stage {
  readonly name: string;
  readonly grid: Grid;
  /** Null with only a map. */
  readonly file: InstanceFile | null;
}
