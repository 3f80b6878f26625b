import { coordinatesOf, type Grid } from '../domain/grid.js';
import type { RunStatus } from '../domain/settings.js';
import { compareSteps, type Divergences, type PicturedDivergence, recordsGuidance } from './compare.js';
import type { Divergence } from './divergence.js';
import type { LogReader } from './log-reader.js';
import { replayLog } from './replay.js';

export type { PicturedDivergence };

/** What a log adds up to, as far as it can be read. */
export interface Outcome {
  readonly steps: number;
  readonly tasksFinished: number;
  readonly throughput: number;
  readonly rejectedSteps: number;
  readonly digest: string;
  /** Null if the log was never closed. */
  readonly status: RunStatus | null;
  readonly damage: string | null;
}

export interface LogDiff extends Divergences {
  /** Both logs are sound, and their events are the same from `fromStep` on. */
  readonly identical: boolean;
  /** Where the comparison begins: 0, or the step at which a branch starts. */
  readonly fromStep: number;
  readonly guidanceCompared: boolean;
  readonly a: Outcome;
  readonly b: Outcome;
}

type Side = readonly [log: LogReader, outcome: Outcome];

/** Compares two logs by their decoded events. Guidance counts where both record it, unless `movesOnly`. */
export async function diffLogs(logA: LogReader, logB: LogReader, movesOnly = false): Promise<LogDiff> {
  const a = await outcomeOf(logA);
  const b = await outcomeOf(logB);
  const fromStep = Math.max(logA.firstStep, logB.firstStep);
  const guidanceCompared = !movesOnly && [logA, logB].every(recordsGuidance);
  const found = await compare([logA, a], [logB, b], fromStep, guidanceCompared);
  const identical = found.firstDivergence === null && a.damage === null && b.damage === null;
  return { identical, ...found, fromStep, guidanceCompared, a, b };
}

/** The divergences as lines of text, with the two sides under these labels. */
export function describeDivergences(diff: Divergences, labelA: string, labelB: string): string[] {
  const width = Math.max(labelA.length, labelB.length) + 1;
  const describe = (title: string, { step, type, agent, a, b, picture }: PicturedDivergence): string[] => [
    `${title}: step ${step}${agent === null ? '' : `, agent ${agent}`} (${type})`,
    `  ${`${labelA}:`.padEnd(width)} ${a}`,
    `  ${`${labelB}:`.padEnd(width)} ${b}`,
    ...(picture === null ? [] : ['', ...picture.split('\n').map((line) => `  ${line}`), '']),
  ];
  const { firstDivergence: first, firstMoveDivergence: inMoves } = diff;
  if (first === null) return [];
  const lines = describe('first divergence', first);
  if (inMoves === null) return [...lines, 'the moves and tasks are the same throughout'];
  return inMoves.type === first.type ? lines : [...lines, ...describe('first divergence in moves', inMoves)];
}

/** "120 -> 117 (-3, -2.5%)". */
export function describeChange(from: number, to: number): string {
  if (from === to) return `${to} (no change)`;
  const sign = to > from ? '+' : '';
  const share = from === 0 ? '' : `, ${sign}${((100 * (to - from)) / from).toFixed(1)}%`;
  return `${from} -> ${to} (${sign}${to - from}${share})`;
}

async function outcomeOf(log: LogReader): Promise<Outcome> {
  const { state, digest, damage } = await replayLog(log);
  const { step: steps, tasksFinished, rejectedSteps } = state;
  const throughput = tasksFinished / Math.max(1, steps);
  const status = log.outcome?.status ?? null;
  return { steps, tasksFinished, throughput, rejectedSteps, digest, status, damage: damage?.message ?? null };
}

async function compare([logA, a]: Side, [logB, b]: Side, from: number, withGuidance: boolean): Promise<Divergences> {
  const to = Math.min(a.steps, b.steps);
  const inWords = (step: number, type: Divergence['type'], inA: string, inB: string): Divergences => {
    const divergence = { step, type, agent: null, cell: null, a: inA, b: inB, picture: null };
    return { firstDivergence: divergence, firstMoveDivergence: divergence };
  };

  const unlike = compareInstances(logA, logB);
  if (unlike !== null) return inWords(0, 'instance', ...unlike);
  if (to < from) {
    return inWords(from, 'start', `steps ${logA.firstStep} to ${a.steps}`, `steps ${logB.firstStep} to ${b.steps}`);
  }
  const found = await compareSteps(logA, logB, [from, to], withGuidance);
  if (found.firstMoveDivergence !== null || a.steps === b.steps) return found;
  const end = inWords(to + 1, 'end', describeEnd(a), describeEnd(b));
  return { ...end, firstDivergence: found.firstDivergence ?? end.firstDivergence };
}

/** Starts and tasks are left to the states and events, which say whose differ. */
function compareInstances(logA: LogReader, logB: LogReader): [string, string] | null {
  const [a, b] = [logA.header.instance, logB.header.instance];
  const [sizeA, sizeB] = [a, b].map(({ grid, starts }) => `${starts.length} agents on ${grid.width} x ${grid.height}`);
  if (sizeA !== sizeB) return [sizeA, sizeB];
  for (let cell = 0; cell < a.grid.blocked.length; cell++) {
    if (a.grid.blocked[cell] === b.grid.blocked[cell]) continue;
    const say = (grid: Grid): string => `(${coordinatesOf(grid, cell)}) is ${grid.blocked[cell] ? 'blocked' : 'free'}`;
    return [say(a.grid), say(b.grid)];
  }
  return null;
}

function describeEnd({ steps, status, damage }: Outcome): string {
  return `ends after step ${steps} (${damage === null ? status : 'damaged'})`;
}
