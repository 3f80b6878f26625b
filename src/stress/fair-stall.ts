import { type Breakdown, FOR_GOOD, parseBreakdowns, parseDelay } from '../domain/disruptions.js';
import { freeCells } from '../domain/grid.js';
import { floorRound, isKnownSolvable, longestRunOfBridges } from './solvable.js';
import type { Trial } from './trial.js';

/** In a crowd that is both larger and denser, even a perfect planner may keep somebody waiting as long as a stall. */
const CROWD = { agents: 16, density: 0.5 };
/** Holds are a small part of a stall's 200 steps if they are this short, and hold this few agents at a time. */
export const BRIEF_HOLDS = { steps: 40, agents: 1 };
/** To back out of a lane this long, let somebody by and come in again takes any planner a stall's 200 steps. */
const ENDLESS_LANE = 100;

/** Whether a stall in this trial could only be the planner's fault. */
export function isFairStall(trial: Trial): boolean {
  const agents = trial.starts.length;
  const hasRoom = agents <= CROWD.agents || agents <= freeCells(trial.grid).length * CROWD.density;
  const breakdowns = parseBreakdowns(trial.options.breakdowns ?? []);
  const wrecks = breakdowns.filter(isWreck).map(({ agent }) => agent);
  const others = breakdowns.filter(({ agent }) => !wrecks.includes(agent));
  if (!hasRoom || !areHoldsBrief(trial, others) || !isKnownSolvable(trial, wrecks)) return false;
  return agents - wrecks.length === 1 || longestRunOfBridges(floorRound(trial, wrecks)) < ENDLESS_LANE;
}

/** Only then is it known where the agent stands, and so whether it leaves the others room to pass. */
function isWreck({ from, to }: Breakdown): boolean {
  return from === 1 && to === FOR_GOOD;
}

function areHoldsBrief({ starts, options }: Trial, breakdowns: readonly Breakdown[]): boolean {
  const brokenSteps = breakdowns.reduce((sum, { from, to }) => sum + to - from + 1, 0);
  const delay = parseDelay(options.delay ?? 'none');
  const held = delay === null ? 0 : (starts.length * delay.chance * (delay.minSteps + delay.maxSteps)) / 2;
  return Math.max(brokenSteps, delay?.maxSteps ?? 0) <= BRIEF_HOLDS.steps && held <= BRIEF_HOLDS.agents;
}
