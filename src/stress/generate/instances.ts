import fc from 'fast-check';
import { InputError } from '../../domain/errors.js';
import { freeCells } from '../../domain/grid.js';
import { type Instance, type TaskRule, tasksOfLines } from '../../domain/instance.js';
import { type Random, randomBelow, randomStream, shuffle } from '../../domain/random.js';
import { largestRegion } from '../../formats/generate-instance.js';
import { isKnownSolvable } from '../solvable.js';
import { trialOf } from '../trial.js';
import { drawFloor, FLOOR_SHAPES, type FloorShape } from './floors.js';

export interface InstanceLimits {
  /** Default 1. */
  readonly minWidth?: number;
  /** Default 8, or `minWidth` if that is more. */
  readonly maxWidth?: number;
  /** Default 1. */
  readonly minHeight?: number;
  /** Default 8, or `minHeight` if that is more. */
  readonly maxHeight?: number;
  /** Default: as many as there are free cells. */
  readonly maxAgents?: number;
  /** Only instances in which every agent is proved able to reach every goal that it may be given. */
  readonly solvable?: boolean;
}

/** The size of a team, from the cells that it could fill and a number from 0 to 1. */
const TEAMS = {
  one: () => 1,
  few: (_cells, share) => 2 + share * 4,
  sparse: (cells, share) => Math.max(2, cells * (0.05 + share * 0.25)),
  crowd: (cells, share) => cells * (0.3 + share * 0.6),
  packed: (cells, share) => cells - Math.floor(share * 4),
} satisfies Record<string, (cells: number, share: number) => number>;

interface Scene {
  /** Those that goals may be on, shuffled. */
  readonly cells: Int32Array;
  readonly starts: Int32Array;
  readonly random: Random;
}

/** Where an errand of a line of the task file is. */
const GOALS = {
  anywhere: ({ cells, random }) => pick(cells, random),
  /** Many agents want the same cell, and one agent the same cell twice running. */
  stations: ({ cells, random }) => pick(cells.subarray(0, 3), random),
  underfoot: ({ cells, starts, random }, line) => (random() < 0.5 ? starts[line % starts.length] : pick(cells, random)),
  /** Agents change places. */
  starts: ({ starts, random }) => pick(starts, random),
  /** To and fro between the floor's first and last cells. */
  ends({ cells, starts, random }, line) {
    const [a, b, c] = [pick(cells, random), pick(cells, random), pick(cells, random)];
    const isFirst = (Math.floor(line / starts.length) + (line % starts.length)) % 2 === 0;
    return isFirst ? Math.min(a, b, c) : Math.max(a, b, c);
  },
} satisfies Record<string, (scene: Scene, line: number) => number>;

/** Everything that decides an instance. It holds numbers and choices alone, so that fast-check can shrink it. */
interface Recipe {
  readonly width: number;
  readonly height: number;
  readonly shape: FloorShape;
  readonly team: keyof typeof TEAMS;
  readonly percent: number;
  readonly goals: keyof typeof GOALS;
  readonly rule: Exclude<TaskRule['kind'], 'unknown'>;
  /** Lines for each agent. With 0 there are fewer lines than agents. */
  readonly rounds: number;
  /** Whether agents and goals may be in parts of the floor that walls keep apart. */
  readonly isSplit: boolean;
  readonly seed: number;
}

/**
 * Small hard instances, for fast-check: dead ends, corridors, bridges and rooms; from one agent to a full floor; shared
 * goals and goals underfoot; every task rule, with idle agents and tasks of several errands.
 */
export function anyInstance(limits: InstanceLimits = {}): fc.Arbitrary<Instance> {
  const { minWidth = 1, minHeight = 1, maxAgents = Number.MAX_SAFE_INTEGER } = limits;
  const { maxWidth = Math.max(8, minWidth), maxHeight = Math.max(8, minHeight) } = limits;
  requireRange('minWidth and maxWidth', minWidth, maxWidth);
  requireRange('minHeight and maxHeight', minHeight, maxHeight);
  requireRange('1 and maxAgents', 1, maxAgents);
  const instances = fc
    .record<Recipe>({
      width: fc.integer({ min: minWidth, max: maxWidth }),
      height: fc.integer({ min: minHeight, max: maxHeight }),
      shape: fc.constantFrom(...FLOOR_SHAPES),
      team: fc.constantFrom('one', 'few', 'few', 'sparse', 'sparse', 'crowd', 'crowd', 'crowd', 'packed', 'packed'),
      percent: fc.nat(99),
      goals: fc.constantFrom('anywhere', 'anywhere', 'anywhere', 'stations', 'underfoot', 'starts', 'ends'),
      rule: fc.constantFrom('roundrobin', 'roundrobin', 'roundrobin', 'roundrobin_fixed', 'greedy', 'pool', 'pool'),
      rounds: fc.constantFrom(0, 1, 2, 3, 5, 8, 20),
      isSplit: fc.constantFrom(false, false, false, false, false, false, false, true),
      seed: fc.noShrink(fc.noBias(fc.nat())),
    })
    .map((recipe) => instanceFrom(recipe, maxAgents));
  if (!limits.solvable) return instances;
  return instances.filter((instance) => isKnownSolvable(trialOf(instance, { steps: 0, seed: 0 })));
}

function instanceFrom(recipe: Recipe, maxAgents: number): Instance {
  const floor = drawFloor(recipe.shape, recipe.width, recipe.height, randomStream(recipe.seed, 'map'));
  const random = randomStream(recipe.seed, 'goals');
  // A wall from top to bottom, since few shapes come apart by themselves.
  const wall = recipe.isSplit && floor.width > 2 ? 1 + randomBelow(random, floor.width - 2) : -1;
  const walled = Uint8Array.from(floor.blocked, (isBlocked, cell) => isBlocked | Number(cell % floor.width === wall));
  const grid = walled.includes(0) ? { ...floor, blocked: walled } : floor;

  const cells = shuffle(recipe.isSplit ? freeCells(grid) : largestRegion(grid), random);
  const wanted = Math.floor(TEAMS[recipe.team](cells.length, recipe.percent / 100));
  const starts = shuffle(cells.slice(), random).slice(0, Math.max(1, Math.min(wanted, maxAgents)));
  const agents = starts.length;
  const spare = recipe.rounds === 0 || random() < 0.3 ? randomBelow(random, agents) : 0;
  const mostErrands = recipe.rule === 'pool' ? 1 + randomBelow(random, 4) : 1;
  const lines = Array.from({ length: Math.max(1, agents * recipe.rounds + spare) }, (_, line) =>
    Array.from({ length: 1 + randomBelow(random, mostErrands) }, () =>
      GOALS[recipe.goals]({ cells, starts, random }, line),
    ),
  );
  const rule: TaskRule =
    recipe.rule === 'pool'
      ? { kind: 'pool', poolSize: 1 + randomBelow(random, agents * 2 + 1) }
      : { kind: recipe.rule };
  return { name: recipe.shape, grid, starts, tasks: tasksOfLines(lines), rule };
}

function pick(cells: Int32Array, random: Random): number {
  return cells[randomBelow(random, cells.length)];
}

function requireRange(names: string, min: number, max: number): void {
  if (Number.isInteger(min) && Number.isInteger(max) && min >= 1 && min <= max) return;
  throw new InputError(`${names} must be whole numbers from 1, in that order, not ${min} and ${max}`);
}
