import { accessSync, constants, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describeSystemError, InputError } from '../domain/errors.js';
import { writeFileWhole } from '../formats/output-file.js';
import { type Outcome, outcomeSchema } from './outcome.js';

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

  create(): void {
    const foreign = [this.csv, this.json, this.report].find((path) => existsSync(path));
    if (foreign !== undefined && !existsSync(this.runs)) {
      throw new InputError(`${foreign}: it would be replaced, and has no runs folder beside it; name another folder`);
    }
    try {
      mkdirSync(this.runs, { recursive: true });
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

  write(id: string, outcome: Outcome): Promise<void> {
    return writeFileWhole(join(this.runs, `${id}.json`), [`${JSON.stringify(outcome)}\n`]);
  }
}
