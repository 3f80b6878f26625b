// What a run is asked to suffer, in the one spelling that flags, options, cases and specs share.
import { InputError } from './errors.js';
import { LIMITS } from './limits.js';

/** In each step, each agent that is free is held with this chance, for a number of steps in this range. */
export interface Delay {
  readonly chance: number;
  readonly minSteps: number;
  readonly maxSteps: number;
}

/** The agent does nothing in the steps `from` to `to`, both included. */
export interface Breakdown {
  readonly agent: number;
  readonly from: number;
  readonly to: number;
}

export interface Disruptions {
  readonly delay: Delay | null;
  readonly breakdowns: readonly Breakdown[];
}

/** The last step of a hold that never ends. */
export const FOR_GOOD = 0x7fff_ffff;
export const MAX_DELAY_STEPS = 1_000_000;
/** Turns off what a branch or a sweep's group would inherit. */
const NONE = 'none';

export function isDisrupted({ delay, breakdowns }: Disruptions): boolean {
  return delay !== null || breakdowns.length > 0;
}

/** Reads `CHANCE:MIN-MAX`. Null if it can hold nobody. */
export function parseDelay(text: string): Delay | null {
  if (text === NONE) return null;
  const refuse = (rule: string): InputError => new InputError(`delay ${JSON.stringify(text)}: ${rule}`);
  const match = typeof text === 'string' && /^((?:\d+\.?\d*|\.\d+)(?:e-\d+)?)(%?):(\d+)(?:-(\d+))?$/.exec(text);
  if (!match) throw refuse('it must be CHANCE:MIN-MAX, such as 0.01:1-4');
  const chance = Number(match[1]) / (match[2] === '%' ? 100 : 1);
  const [minSteps, maxSteps] = [Number(match[3]), Number(match[4] ?? match[3])];
  if (chance > 1) throw refuse('the chance must be from 0 to 1, or a percentage such as 5%');
  if (minSteps < 1 || maxSteps > MAX_DELAY_STEPS) throw refuse(`it must last from 1 to ${MAX_DELAY_STEPS} steps`);
  if (minSteps > maxSteps) throw refuse('MIN is above MAX');
  return chance === 0 ? null : { chance, minSteps, maxSteps };
}

/** Reads each `AGENT@FROM-TO` or `AGENT@FROM-`. */
export function parseBreakdowns(texts: readonly string[]): Breakdown[] {
  if (!Array.isArray(texts)) throw new InputError('breakdowns must be a list, such as ["3@100-250"]');
  return texts.filter((text) => text !== NONE).map(parseBreakdown);
}

function parseBreakdown(text: string): Breakdown {
  const refuse = (rule: string): InputError => new InputError(`breakdown ${JSON.stringify(text)}: ${rule}`);
  const match = /^(\d+)@(\d+)-(\d*)$/.exec(text);
  if (!match) throw refuse('it must be AGENT@FROM-TO, such as 3@100-250, or AGENT@FROM- for good');
  const [agent, from, to] = match.slice(1).map(Number);
  if (Math.max(from, to) > LIMITS.steps) throw refuse(`a step must be at most ${LIMITS.steps}`);
  if (match[3] === '') return { agent, from, to: FOR_GOOD };
  if (to < Math.max(1, from)) throw refuse(to < from ? 'FROM is after TO' : 'the first step is 1');
  return { agent, from, to };
}

export function requireAgentsOf(breakdowns: readonly Breakdown[], agents: number): void {
  const stray = breakdowns.find(({ agent }) => agent >= agents);
  if (stray === undefined) return;
  throw new InputError(`breakdown "${formatBreakdown(stray)}": the agents are numbered 0 to ${agents - 1}`);
}

export function formatDelay({ chance, minSteps, maxSteps }: Delay): string {
  return `${chance}:${minSteps}-${maxSteps}`;
}

export function formatBreakdown({ agent, from, to }: Breakdown): string {
  return `${agent}@${from}-${to === FOR_GOOD ? '' : to}`;
}
