import type { Instance } from '../domain/instance.js';
import type { RecordLevel, RunSettings, RunStatus } from '../domain/settings.js';
import type { SolutionTerms } from '../domain/solution-terms.js';
import type { Violation } from '../domain/violations.js';

/** Where a log's events came from. */
export type LogSource =
  { readonly kind: 'run'; readonly settings: RunSettings } | ({ readonly kind: 'import' } & SolutionTerms);

export interface LogHeader {
  readonly instance: Instance;
  readonly source: LogSource;
  readonly record: RecordLevel;
}

export interface LogOutcome {
  readonly status: RunStatus;
  /** The last step's number. */
  readonly steps: number;
  readonly tasksFinished: number;
  readonly digest: string;
  /** Faults that an importer found in the original file and that events cannot show. The audit repeats them. */
  readonly findings: readonly Violation[];
}

export interface SnapshotEntry {
  readonly step: number;
  readonly offset: number;
}

export interface LogIndex {
  readonly outcome: LogOutcome;
  readonly snapshots: readonly SnapshotEntry[];
}

/** Random access to a log's bytes: a file, an HTTP resource or a browser's Blob. */
export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly size: number;
  /** Fewer than `length` bytes only where the source ends. */
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
  close?(): void;
}

/** What the reader needs from its platform. */
export interface Unzipper {
  crc32(bytes: Uint8Array, previous?: number): number;
  /** Inflates a zlib stream. It may throw or stop short, but never returns more than `maxBytes`. */
  inflate(packed: Uint8Array, maxBytes: number): Uint8Array;
}
