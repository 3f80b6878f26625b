import { constants, copyFileSync, lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { describeSystemError, InputError } from '../domain/errors.js';
import { freeCells } from '../domain/grid.js';
import { mapOfGrid } from '../formats/map-file.js';
import { plural } from '../formats/numbers.js';
import { writeInstance } from '../formats/write-instance.js';
import { withLog } from '../replay/open-log.js';
import { settingsOf } from '../runs/options.js';
import type { Subject } from './examiner.js';
import type { FindingKind } from './kinds.js';
import { commandFor, pictureOf } from './report.js';
import { type Failure, instanceOf, type Trial } from './trial.js';

/** A failure, cut down and written out. */
export interface Finding {
  readonly kind: FindingKind;
  /** What went wrong. */
  readonly message: string;
  /** The paths of the instance, of a log of its run, and of a golden case that fails until the bug is mended. */
  readonly instance: string;
  readonly log: string;
  readonly case: string;
  readonly agents: number;
  readonly freeCells: number;
  readonly steps: number;
  /** A shell command that repeats it. */
  readonly command: string;
  /** All of this with a picture, for people. */
  readonly report: string;
}

/** A failure that has been seen in new processes, and the log of that. */
export interface Evidence {
  readonly failure: Failure;
  readonly log: string;
  readonly plannerTimeoutMs: number;
  /** How many runs its case needs to be sure of showing it. */
  readonly repeats: number;
}

export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw new InputError(`${path}: cannot be written: ${describeSystemError(error)}`);
  }
}

/** Writes `NAME/instance.json`, `NAME.lmapf` and `NAME.case.json`, under a name that nothing in the folder has. */
export async function writeFinding(folder: string, subject: Subject, evidence: Evidence): Promise<Finding> {
  const { kind, message, trial } = evidence.failure;
  const name = writing(folder, () => claimName(folder, kind));
  const paths = {
    instance: await writeInstance(join(folder, name), instanceOf(trial), mapOfGrid(trial.grid).rows, false),
    log: join(folder, `${name}.lmapf`),
    case: join(folder, `${name}.case.json`),
  };
  const goldenCase = { instance: `${name}/instance.json`, ...plannerKeys(folder, subject), ...runKeys(evidence) };
  writing(paths.log, () => copyFileSync(evidence.log, paths.log, constants.COPYFILE_EXCL));
  writing(paths.case, () => writeFileSync(paths.case, `${JSON.stringify(goldenCase, null, 2)}\n`, { flag: 'wx' }));

  const size = { agents: trial.starts.length, freeCells: freeCells(trial.grid).length, steps: trial.options.steps };
  const command = commandFor(subject, evidence, paths);
  const picture = await withLog(paths.log, (log) => pictureOf(evidence.failure, log));
  const details = [
    describeSize(trial),
    '',
    ...picture.split('\n'),
    '',
    `repeat  ${command}`,
    `log     ${paths.log}`,
    `case    ${paths.case}`,
  ];
  const report = [`${kind}: ${message}`, ...details.map((line) => line && `  ${line}`)].join('\n');
  return { kind, message, ...paths, ...size, command, report };
}

export function describeSize({ starts, grid, options }: Trial, steps = options.steps): string {
  return [plural(starts.length, 'agent'), plural(freeCells(grid).length, 'free cell'), plural(steps, 'step')].join(
    ', ',
  );
}

function claimName(folder: string, kind: FindingKind): string {
  mkdirSync(folder, { recursive: true });
  for (let count = 1; ; count++) {
    const name = count === 1 ? kind : `${kind}-${count}`;
    const isTaken = (ending: string): boolean =>
      lstatSync(join(folder, name + ending), { throwIfNoEntry: false }) !== undefined;
    if (['', '.lmapf', '.case.json'].some(isTaken)) continue;
    // Undefined if another search has just made it.
    if (mkdirSync(join(folder, name), { recursive: true }) !== undefined) return name;
  }
}

/** A case's paths are relative to itself, so that it can be committed. */
function plannerKeys(folder: string, { planner, plannerCmd }: Subject): object {
  const fromCase = (path: string): string => relative(resolve(folder), resolve(path)).split(sep).join('/') || '.';
  if (plannerCmd !== undefined) return { plannerCmd, plannerCwd: fromCase('.') };
  const settings = settingsOf({ planner });
  return { planner: settings.plannerKind === 'module' ? fromCase(planner as string) : settings.planner };
}

/** With a floor on throughput, even of 0, a case asks for a sound run and not for the moves of the failing one. */
function runKeys({ failure, plannerTimeoutMs, repeats }: Evidence): object {
  const { kind, trial, minThroughput = 0 } = failure;
  return {
    ...trial.options,
    minThroughput,
    ...(kind === 'stall' && { failOnStall: true }),
    ...(kind === 'hang' && { plannerTimeoutMs }),
    ...(repeats > 1 && { repeats }),
  };
}
