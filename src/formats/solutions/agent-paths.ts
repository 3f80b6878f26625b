import type { Poses } from '../../domain/actions.js';
import type { Point } from '../../domain/grid.js';
import { LIMITS } from '../../domain/limits.js';
import type { TextFile } from '../text-file.js';
import { stepsOfPoses } from './pose-steps.js';
import { claimsOfGoals, type Solution } from './solution.js';

/** These formats can state a long wait in a few characters, so the size of the file bounds nothing. */
export const MAX_TIME = 1_000_000;
const MAX_AGENT_STEPS = 500_000_000;

/** One agent's positions by ascending time from 0. Between two times, and after the last, it waits. */
export class AgentPath {
  /** `x, y, heading, time` for each position. */
  private entries = new Int32Array(16);
  private size = 0;
  private cursor = 0;

  /** The last time, or -1. */
  get end(): number {
    return this.entries[this.size - 1] ?? -1;
  }

  /** A heading of -1 is none. */
  add(x: number, y: number, heading = -1, time = this.end + 1): this {
    if (this.size === this.entries.length) {
      const grown = new Int32Array(this.size * 2);
      grown.set(this.entries);
      this.entries = grown;
    }
    for (const value of [x, y, heading, time]) this.entries[this.size++] = value;
    return this;
  }

  /** Why the next position cannot be at this time, if it cannot. */
  objectTo(time: number): string | null {
    if (this.end < 0) return time === 0 ? null : `begins at time ${time}, not at 0`;
    if (time > MAX_TIME) return `is past the limit of ${MAX_TIME} steps`;
    return time > this.end ? null : `has time ${time} after time ${this.end}`;
  }

  /** Axis 0 is x, 1 is y and 2 the heading. */
  at(time: number, axis: number): number {
    while (this.entries[this.cursor + 3] > time) this.cursor -= 4;
    while (this.cursor + 4 < this.size && this.entries[this.cursor + 7] <= time) this.cursor += 4;
    return this.entries[this.cursor + axis];
  }
}

export function checkSolutionSize(file: TextFile, line: number, agents: number, steps: number): void {
  if (agents > LIMITS.agents) throw file.error(line, `${agents} agents are past the limit of ${LIMITS.agents}`);
  if (steps <= MAX_TIME && agents * steps <= MAX_AGENT_STEPS) return;
  const limits = `the limit of ${MAX_TIME} steps, or of ${MAX_AGENT_STEPS} for all agents together`;
  throw file.error(line, `${steps} steps of ${agents} agents are past ${limits}`);
}

/** The solution of a format that lists each agent's path. Only a one-shot solver's paths end on their goals. */
export function solutionOfPaths(
  file: TextFile,
  paths: readonly AgentPath[],
  about: Pick<Solution, 'format' | 'title' | 'reading' | 'costs'>,
): Solution {
  const pathEnds = Int32Array.from(paths, (path) => path.end);
  const steps = pathEnds.reduce((most, end) => Math.max(most, end), 0);
  checkSolutionSize(file, 1, paths.length, steps);
  const column = (time: number, axis: number): Int32Array => pathEnds.map((_, agent) => paths[agent].at(time, axis));
  const hasHeadings = paths[0].at(0, 2) >= 0;
  const posesAt = (time: number): Poses => ({
    x: column(time, 0),
    y: column(time, 1),
    headings: hasHeadings ? Uint8Array.from(column(time, 2)) : null,
  });
  const ends = paths.map((path): Point => [path.at(steps, 0), path.at(steps, 1)]);
  const finalGoals = about.reading === 'one-shot' ? ends : null;
  const claims = claimsOfGoals(finalGoals);
  return { path: file.path, ...about, ...stepsOfPoses(steps, posesAt), claims, finalGoals, pathEnds };
}
