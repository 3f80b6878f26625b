import { accessSync, constants, createReadStream, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describeSystemError, InputError } from '../domain/errors.js';
import { writeFileWhole } from '../formats/output-file.js';
import { type Outcome, outcomeSchema } from './outcome.js';

const LOGS = 'logs';

/**
 * A sweep's folder. Each outcome is one file, named by its job's identity and written whole. So a kill loses no
 * finished run, and shards share a folder without locks.
 */
export class SweepFolder {
  readonly csv: string;
  readonly json: string;
  readonly report: string;
  private readonly runs: string;

  constructor(readonly path: string) {
    this.csv = join(path, 'results.csv');
    this.json = join(path, 'results.json');
    this.report = join(path, 'report.html');
    this.runs = join(path, 'runs');
  }

  static existing(path: string): SweepFolder {
    const folder = new SweepFolder(path);
    if (!existsSync(folder.runs)) throw new InputError(`${path}: it is not the output folder of a sweep`);
    return folder;
  }

  create(withLogs: boolean): void {
    const foreign = [this.csv, this.json, this.report].find((path) => existsSync(path));
    if (foreign !== undefined && !existsSync(this.runs)) {
      throw new InputError(`${foreign}: it would be replaced, and has no runs folder beside it; name another folder`);
    }
    try {
      mkdirSync(this.runs, { recursive: true });
      if (withLogs) mkdirSync(join(this.path, LOGS), { recursive: true });
      accessSync(this.runs, constants.W_OK);
    } catch (error) {
      throw new InputError(`${this.path}: cannot be written: ${describeSystemError(error)}`);
    }
  }

  /** Whether the sweep itself writes this JSON file, which a wide glob must not take for an instance. */
  owns(absolutePath: string): boolean {
    return absolutePath === resolve(this.json) || dirname(absolutePath) === resolve(this.runs);
  }

  /** A record that is missing or damaged counts as a run still to do. */
  read(id: string): Outcome | undefined {
    try {
      return outcomeSchema.parse(JSON.parse(readFileSync(join(this.runs, `${id}.json`), 'utf8')));
    } catch {
      return undefined;
    }
  }

  /** Where a run's log belongs. */
  logPath(id: string): string {
    return join(this.path, logName(id));
  }

  /** The log of this very outcome, relative to the folder, if it was kept and is still there. */
  logOf(id: string, outcome: Outcome): string | null {
    return outcome.hasLog && existsSync(this.logPath(id)) ? logName(id) : null;
  }

  /** Copies in another folder's outcome, with its log. */
  async adopt(other: SweepFolder, id: string, outcome: Outcome): Promise<void> {
    if (other.logOf(id, outcome) !== null) {
      this.create(true);
      await writeFileWhole(this.logPath(id), createReadStream(other.logPath(id)));
    }
    await this.write(id, outcome);
  }

  write(id: string, outcome: Outcome): Promise<void> {
    return writeFileWhole(join(this.runs, `${id}.json`), [`${JSON.stringify(outcome)}\n`]);
  }
}

function logName(id: string): string {
  return `${LOGS}/${id}.lmapf`;
}
