import fc from 'fast-check';
import { FOR_GOOD, formatBreakdown } from '../../domain/disruptions.js';
import { randomStream } from '../../domain/random.js';
import type { ActionModel } from '../../domain/settings.js';
import { BRIEF_HOLDS } from '../fair-stall.js';
import { type Trial, type TrialOptions, trialOf, withOptions } from '../trial.js';
import { anyInstance, type InstanceLimits } from './instances.js';

/** What the planner can be asked to do. */
export interface Abilities {
  readonly models: readonly ActionModel[];
  readonly delays: boolean;
}

interface Scale extends InstanceLimits {
  readonly steps: number;
}

function square(minSide: number, maxSide: number): InstanceLimits {
  return { minWidth: minSide, maxWidth: maxSide, minHeight: minSide, maxHeight: maxSide };
}

/** A stall shows after some 200 steps, so the scales that run longer ask for solvable instances. */
const SCALES = {
  tiny: { ...square(1, 5), steps: 40 },
  narrow: { ...square(2, 6), solvable: true, steps: 300 },
  small: { ...square(3, 10), steps: 60 },
  lasting: { ...square(4, 12), maxAgents: 40, solvable: true, steps: 450 },
  medium: { ...square(10, 24), maxAgents: 300, steps: 50 },
  long: { ...square(3, 7), maxAgents: 6, solvable: true, steps: 1300 },
  endless: { ...square(3, 6), maxAgents: 4, solvable: true, steps: 5200 },
  wide: { minWidth: 33, maxWidth: 330, minHeight: 2, maxHeight: 5, maxAgents: 12, steps: 120 },
  tall: { minWidth: 2, maxWidth: 5, minHeight: 33, maxHeight: 330, maxAgents: 12, steps: 120 },
  far: { minWidth: 300, maxWidth: 520, minHeight: 2, maxHeight: 4, maxAgents: 4, solvable: true, steps: 800 },
  large: { ...square(33, 72), maxAgents: 40, steps: 100 },
  throng: { ...square(34, 44), maxAgents: 1100, steps: 8 },
  vast: { ...square(257, 300), maxAgents: 3, steps: 8 },
} satisfies Record<string, Scale>;

const COMMON = ['tiny', 'narrow', 'small', 'tiny', 'narrow', 'small', 'lasting', 'medium'] as const;
const RARE = [
  'wide',
  'long',
  'large',
  'tall',
  'far',
  'throng',
  'wide',
  'endless',
  'large',
  'tall',
  'long',
  'vast',
] as const;
/** Scales take turns, since by chance a short search would miss the rare ones. */
const RARE_EVERY = 5;

/** The search's trial of this number. It depends on no other, so trials can run in any order. */
export function trialAt(seed: number, index: number, { models, delays }: Abilities): Trial {
  const rareBefore = Math.floor(index / RARE_EVERY);
  const isRare = index % RARE_EVERY === RARE_EVERY - 1;
  const { steps, ...limits }: Scale =
    SCALES[isRare ? RARE[rareBefore % RARE.length] : COMMON[(index - rareBefore) % COMMON.length]];
  const options = fc.record({
    seed: fc.oneof(fc.nat(9), fc.nat(9), fc.nat(999_999), fc.maxSafeNat()),
    model: fc.constantFrom(...models).map((model) => (model === 'turns' ? model : undefined)),
  });
  const trials = fc
    .tuple(anyInstance(limits), options)
    .map(([instance, chosen]) => trialOf(instance, { steps, ...chosen }))
    .chain((trial) => (delays ? anyHolds(trial).map((holds) => withOptions(trial, holds)) : fc.constant(trial)));
  return fc.sample(trials, { seed: randomStream(seed, `trial ${index}`).int32(), ...ONE_PLAIN_SAMPLE })[0];
}

/** A third of the runs have none. A stall still counts under the mild ones, and beside a wreck that leaves room. */
function anyHolds({ starts, options }: Trial): fc.Arbitrary<Partial<TrialOptions>> {
  const agent = fc.nat(starts.length - 1);
  const from = fc.integer({ min: 1, max: 1 + (options.steps >> 1) });
  const brief = fc
    .tuple(agent, from, fc.nat(BRIEF_HOLDS.steps - 1))
    .map(([agent, from, extra]) => ({ agent, from, to: from + extra }));
  const lasting = fc.record({ agent, from: fc.oneof(fc.constant(1), fc.constant(1), from), to: fc.constant(FOR_GOOD) });
  const breakdown = fc.oneof(brief, lasting).map(formatBreakdown);
  return fc.record({
    delay: fc.constantFrom(undefined, undefined, undefined, undefined, '0.01:1-4', '0.05:1-2', '0.2:1-3'),
    breakdowns: fc.oneof(
      { arbitrary: fc.constant(undefined), weight: 3 },
      { arbitrary: fc.array(breakdown, { minLength: 1, maxLength: 2, size: 'max' }), weight: 2 },
    ),
  });
}

/** Spelt out, since a user's suite may have configured fast-check otherwise. */
const ONE_PLAIN_SAMPLE = {
  numRuns: 1,
  unbiased: true,
  randomType: 'xorshift128plus',
  path: '',
  examples: [] as Trial[],
} as const;
