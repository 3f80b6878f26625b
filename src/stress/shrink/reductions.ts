// The smaller trials that are worth trying in place of one that fails, boldest first.
import { coordinatesOf, freeCells, manhattanTo } from '../../domain/grid.js';
import { type Failure, type Trial, withOptions } from '../trial.js';
import { type Displaced, inRounds, withoutAgents, withoutCells, withoutStrips } from './edits.js';

/** Made only when its turn comes, since most never do. */
export type Candidate = () => Trial | null;

export type Reduction = (failure: Failure) => Candidate[];

/** A list is cut no finer than this at once. It gets finer as the list gets shorter. */
const MOST_CHUNKS = 32;
const NONE: ReadonlySet<number> = new Set();

/** The whole, its halves, its quarters and so on. */
function chunksOf<Item>(items: readonly Item[]): Item[][] {
  const chunks: Item[][] = [];
  for (
    let size = items.length;
    size > 0 && items.length <= size * MOST_CHUNKS;
    size = size > 1 ? Math.ceil(size / 2) : 0
  ) {
    for (let from = 0; from < items.length; from += size) chunks.push(items.slice(from, from + size));
  }
  return chunks;
}

function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

/** Where the failure is, or else where an agent is. */
function heartOf({ trial, cell }: Failure): readonly [number, number] {
  return cell ?? coordinatesOf(trial.grid, trial.starts[0]);
}

function farthestFirst(failure: Failure, items: number[], cellOf: (item: number) => number): number[] {
  const heart = heartOf(failure);
  const distanceOf = (item: number): number => manhattanTo(failure.trial.grid, cellOf(item), heart);
  return items.sort((a, b) => distanceOf(b) - distanceOf(a));
}

const plainerOptions: Reduction = ({ trial }) => {
  const keys = ['delay', 'breakdowns', 'model', 'allowStarvation', 'refine', 'effort'];
  return [...keys.map((key) => ({ [key]: undefined })), { seed: 0 }].map((change) => () => withOptions(trial, change));
};

/** Windows round the failure, smallest first. */
const windows: Reduction = (failure) => {
  const { grid } = failure.trial;
  const [x, y] = heartOf(failure);
  const outside = (size: number, centre: number, reach: number): Set<number> =>
    new Set(range(size).filter((at) => Math.abs(at - centre) > reach));
  return [1, 2, 3, 5, 8, 16, 32, 64].map(
    (reach) => () =>
      withoutStrips(failure.trial, outside(grid.width, x, reach), outside(grid.height, y, reach), 'removed'),
  );
};

const fewerAgents: Reduction = (failure) => {
  const { trial } = failure;
  const agents = farthestFirst(failure, range(trial.starts.length), (agent) => trial.starts[agent]);
  return chunksOf(agents).map((gone) => () => withoutAgents(trial, new Set(gone)));
};

function fewerStrips(axis: 'width' | 'height', displaced: Displaced): Reduction {
  return ({ trial }) =>
    chunksOf(range(trial.grid[axis]).reverse()).map((chunk) => () => {
      const gone = new Set(chunk);
      return axis === 'width'
        ? withoutStrips(trial, gone, NONE, displaced)
        : withoutStrips(trial, NONE, gone, displaced);
    });
}

function fewerCells(displaced: Displaced): Reduction {
  return (failure) => {
    const cells = farthestFirst(failure, [...freeCells(failure.trial.grid)], (cell) => cell);
    return chunksOf(cells).map((gone) => () => withoutCells(failure.trial, gone, displaced));
  };
}

/** Whole rounds, so that each agent keeps its own lines. */
const fewerRounds: Reduction = ({ trial }) => {
  const [lines, agents] = [inRounds(trial), trial.starts.length];
  return chunksOf(range(Math.ceil(lines.length / agents)).reverse()).map((chunk) => () => {
    const gone = new Set(chunk);
    return { ...trial, lines: lines.filter((_, line) => !gone.has(Math.floor(line / agents))) };
  });
};

const plainerTasks: Reduction = ({ trial }) => {
  const { lines, rule } = trial;
  const candidates: Candidate[] = [
    () => ({ ...trial, lines: lines.map((errands) => errands.slice(0, 1)), rule: { kind: 'roundrobin' } }),
    () => ({ ...trial, lines: lines.map((errands) => errands.slice(0, 1)) }),
    () => ({ ...trial, lines: lines.map((errands) => errands.slice(0, Math.max(1, errands.length - 1))) }),
    () => ({ ...trial, lines: lines.slice(1) }),
    () => ({ ...trial, lines: lines.slice(0, -1) }),
  ];
  const poolSizes = rule.kind === 'pool' ? [1, Math.ceil(rule.poolSize / 2), Math.max(1, rule.poolSize - 1)] : [];
  return [
    ...candidates,
    ...poolSizes.map(
      (poolSize): Candidate =>
        () => ({ ...trial, rule: { kind: 'pool', poolSize } }),
    ),
  ];
};

/** A failure of any other kind has a step of its own, at which its case ends. */
const fewerSteps: Reduction = ({ trial, kind }) => {
  if (kind !== 'worse' && kind !== 'nondeterministic') return [];
  const shares = [1 / 16, 1 / 4, 1 / 2, 3 / 4];
  return shares.map((share) => () => withOptions(trial, { steps: Math.ceil(trial.options.steps * share) }));
};

/** Ties break another way once anything changes, so a cut that failed under one seed may hold under another. */
function underSeed(seed: number, reduction: Reduction): Reduction {
  return (failure) => reduction({ ...failure, trial: withOptions(failure.trial, { seed }) });
}

export const REDUCTIONS: readonly Reduction[] = [
  plainerOptions,
  windows,
  fewerAgents,
  fewerRounds,
  fewerStrips('width', 'removed'),
  fewerStrips('height', 'removed'),
  fewerStrips('width', 'moved'),
  fewerStrips('height', 'moved'),
  fewerSteps,
  fewerCells('moved'),
  fewerCells('removed'),
  plainerTasks,
];

/** For a trial that the others can do no more for, and that is still not small. */
export const LAST_RESORTS: readonly Reduction[] = [1, 2, 3].flatMap((seed) => [
  underSeed(seed, fewerAgents),
  underSeed(seed, fewerCells('removed')),
]);

/** The trial with only the few agents nearest to its failure, and then with more and more. */
export function partsAround(failure: Failure): Trial[] {
  const { trial } = failure;
  const agents = farthestFirst(failure, range(trial.starts.length), (agent) => trial.starts[agent]);
  const counts = [2, 4, 8, 16, 64, 256].filter((count) => count < agents.length);
  return counts.flatMap((count) => withoutAgents(trial, new Set(agents.slice(0, -count))) ?? []);
}
