import type { PtfoOptions } from './guidance/ptfo.js';
import { USUAL_WEIGHT } from './lifelong/precedence.js';
import { CHAINS, type RepairRules } from './window/repairer.js';
import { MAX_DEPTH } from './window/window.js';

/** All that a windowed planner's settings may depend on. */
export interface Situation {
  readonly agents: number;
  /** Agents for each free cell. */
  readonly density: number;
  /** A typical trip, in multiples of its Manhattan distance. */
  readonly winding: number;
  readonly hasTurns: boolean;
  readonly inLegs: boolean;
  readonly allowsStarvation: boolean;
}

export interface WindowSettings {
  readonly depth: number;
  /** Rounds of repairs in a step: by default, and at most under a time limit. */
  readonly rounds: number;
  readonly timedRounds: number;
  /** How often an agent's guidance is recomputed in the course of a typical trip. */
  readonly refreshesPerTrip: number;
  /** How much of the delay that traffic is expected to cause counts in guidance. */
  readonly delayShare: number;
  /** See `CongestionScales`. */
  readonly leastWaits: number;
  readonly hasRoads: boolean;
  /** The cells that an agent's table covers, if not the whole floor. */
  readonly patchCells: number | null;
  readonly guidance: Pick<PtfoOptions, 'workPerStep' | 'workPerOcpgCell' | 'costLag'>;
  readonly repairs: Omit<RepairRules, 'leavingPrices' | 'parkingPrices'>;
}

const SHALLOW = 8;
/** Where there is room to keep to it, a plan this long sorts out a bottleneck before the agents are in it. */
const DEEP = 14;
const SPARSE = 1 / 3;
const LARGE_TEAM = 5000;
/** A window has to show that backing out of a passage, and coming in again, beats waiting. */
const DEPTH_PER_PASSAGE = 2.6;
/** Between these densities the default repairs fade out. A packed fleet moves only by the long chains that PIBT finds. */
const CROWDED = 0.7;
const PACKED = 0.9;
/** More rounds than this find next to nothing. */
const TIMED_ROUNDS = 200;
/** A shallow window without turns has fewer. */
const MAX_STATES = 1 << 12;

/** Chains need agents that give way for good. In a thinner fleet, or a longer passage, their window is too shallow. */
const FOR_CHAINS = { leastDensity: 0.4, longestPassage: 5 };
const CHAIN_HEAT = 256;
/** On a winding floor no row or column leads far, so lanes would end at every bend. Roads need room for two abreast. */
const FOR_ROADS = { leastWinding: 1.4, longestPassage: 2 };

/** Whole trips are searched up to this many nodes, and this many entries in all agents' tables. */
const WHOLE_TRIPS = { nodes: 100_000, entries: 1e9 };
/** Past this many agents patches are half the size, so that the largest team fits the arena. */
const VAST_TEAM = 100_000;
const PATCH_CELLS = 8192;
/**
 * In nodes searched. The first step's guidance is spread over as many steps as this makes it take. Before there is
 * traffic, an OCPG with forks covers much of the floor, and its flow takes longer than its search.
 */
const WORK_PER_STEP = { least: 4_000_000, perAgent: 400, perOcpgCell: 20 };
/** Where searches come in batches, this share of the team may be guided against the same costs. */
const COST_LAG_SHARE = 1 / 50;

export function needsLegs(agents: number, nodes: number): boolean {
  return nodes > WHOLE_TRIPS.nodes || agents * nodes > WHOLE_TRIPS.entries;
}

export function lnsSettings({ agents, density, hasTurns, inLegs }: Situation): WindowSettings {
  const share = clamp((PACKED - density) / (PACKED - CROWDED), 0, 1);
  return {
    depth: SHALLOW,
    // A small team can afford more.
    rounds: clamp(20_000 / agents, 2, 6) * share,
    timedRounds: TIMED_ROUNDS * share,
    refreshesPerTrip: 0.5,
    delayShare: 1,
    leastWaits: 0,
    hasRoads: false,
    patchCells: null,
    guidance: {},
    repairs: {
      hasTurns,
      inLegs,
      displacingShare: 0,
      urgentWeight: 2 ** 30,
      heat: 0,
      maxStates: MAX_STATES,
      maxChoices: 0,
    },
  };
}

/** `passage` is the length of the floor's one-cell-wide passages. */
export function plusSettings(situation: Situation, passage: number, hasBatches: boolean): WindowSettings {
  const { agents, density, hasTurns, inLegs } = situation;
  // A leg is searched afresh often enough by itself, unless its agent is held up.
  const legs = inLegs && {
    refreshesPerTrip: 0.2,
    leastWaits: 0.05,
    patchCells: agents > VAST_TEAM ? PATCH_CELLS / 2 : PATCH_CELLS,
  };
  const guidance = {
    workPerStep: Math.max(WORK_PER_STEP.least, WORK_PER_STEP.perAgent * agents),
    workPerOcpgCell: hasTurns || inLegs ? 0 : WORK_PER_STEP.perOcpgCell,
    costLag: hasBatches ? agents * COST_LAG_SHARE : 0,
  };
  const base = { ...lnsSettings(situation), ...legs, guidance };
  const usualDepth = density < SPARSE && agents <= LARGE_TEAM ? DEEP : SHALLOW;
  const depth = clamp(Math.round(passage * DEPTH_PER_PASSAGE), usualDepth, MAX_DEPTH);
  // A repair's cost grows faster than the depth, which only a small team can ignore.
  const affordable = clamp(Math.max((12 / depth) ** 2, 12 / agents), 1 / 6, 1);
  const repairs = { ...base.repairs, displacingShare: depth > SHALLOW ? 192 : 16, urgentWeight: USUAL_WEIGHT * 2 };
  if (!hasTurns) return { ...base, depth, rounds: base.rounds * affordable, repairs };

  const refreshesPerTrip = inLegs ? base.refreshesPerTrip : clamp(2000 / agents, 0.3, 2);
  if (situation.allowsStarvation && density >= FOR_CHAINS.leastDensity && passage <= FOR_CHAINS.longestPassage) {
    return {
      ...base,
      depth: CHAINS.depth,
      rounds: clamp(2400 / agents, 1, 6),
      timedRounds: TIMED_ROUNDS,
      refreshesPerTrip,
      repairs: { ...repairs, heat: CHAIN_HEAT, maxChoices: CHAINS.maxChoices },
    };
  }
  // PIBT does badly with turns, so repairs have more to gain, even in a packed fleet.
  const share = clamp((PACKED - density) / (PACKED - CROWDED), 0.3, 1);
  const hasRoads = !inLegs && situation.winding >= FOR_ROADS.leastWinding && passage <= FOR_ROADS.longestPassage;
  const rounds = (depth > DEEP ? 6 * affordable : clamp(10_000 / agents, hasRoads ? 4 : 2, 30)) * share;
  return {
    ...base,
    depth,
    rounds,
    timedRounds: TIMED_ROUNDS,
    refreshesPerTrip,
    hasRoads,
    // A detour costs turns, and in light traffic the deep window avoids most of what it would spare.
    delayShare: usualDepth === DEEP ? 0.3 : 1,
    repairs: {
      ...repairs,
      displacingShare: depth > SHALLOW ? 192 : 128,
      heat: rounds > 8 ? 16 : 0,
      maxStates: MAX_STATES * (depth > DEEP ? 4 : 1),
    },
  };
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
