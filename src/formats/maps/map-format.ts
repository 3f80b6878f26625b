import type { MapFile } from '../map-file.js';
import type { SourceFile } from '../source-file.js';
import type { Warn } from '../text-file.js';

/** What some map formats need to be told. */
export interface MapChoices {
  /** Which map of a POGEMA file. It may be left out if there is only one. */
  readonly mapName?: string;
  /** A cell's side: in metres on a ROS map, and in pixels on a bare picture. Default: one pixel. */
  readonly cellSize?: number;
}

export interface MapOptions extends MapChoices {
  readonly warn: Warn;
}

export interface MapFormat {
  recognises(source: SourceFile): boolean;
  /** The file endings that it is tried for when no format recognises the content, so as to give its own error. */
  readonly endings?: readonly string[];
  readonly takes?: keyof MapChoices;
  read(source: SourceFile, options: MapOptions): MapFile;
}
