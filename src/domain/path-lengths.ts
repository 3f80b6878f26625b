import { DistanceIndex } from './distance-index.js';
import { regionsOf } from './flood.js';
import { type Grid, NO_CELL } from './grid.js';

/** At two bytes each. */
const MAX_LABELS = 1 << 28;
/** Searches give way to an index once they have expanded more cells than this allows. */
const EXPANSIONS = { perCell: 8, perSearch: 24 };
const RECALLED_PAIRS = 1 << 18;

/** True distances between pairs of cells. A flood for each of a large run's tasks would take minutes, so this is A*. */
export class PathLengths {
  private readonly regions: Int32Array;
  private readonly reaches: Uint16Array;
  private readonly stacks: Int32Array;
  /** The number of the search that last expanded each cell. */
  private readonly expanded: Int32Array;
  private search = 0;
  private expansionsLeft: number;
  /** Start, goal and length for each slot. */
  private recalled: Int32Array | null = null;
  private index: DistanceIndex | null = null;

  /** With `mayIndex`, heavy use builds a `DistanceIndex`, which takes tens of megabytes on a large map. */
  constructor(
    private readonly grid: Grid,
    mayIndex = false,
  ) {
    this.expansionsLeft = mayIndex ? grid.blocked.length * EXPANSIONS.perCell : Number.POSITIVE_INFINITY;
    this.regions = regionsOf(grid);
    this.expanded = new Int32Array(grid.blocked.length);
    this.reaches = reachesOf(grid);
    this.stacks = new Int32Array(grid.blocked.length * 4 + 1);
  }

  /** The fewest steps in which an agent alone on the map does these errands; Infinity if it cannot. */
  through(start: number, errands: readonly number[], stepsPerMove = 1): number {
    // An errand on the agent's own cell still takes a step.
    return errands.reduce(
      (sum, errand, i) => sum + Math.max(1, this.between(errands[i - 1] ?? start, errand) * stepsPerMove),
      0,
    );
  }

  /** Infinity if there is no way. */
  between(start: number, goal: number): number {
    const { regions } = this;
    if (start < 0 || !(regions[start] >= 0 && regions[start] === regions[goal])) return Number.POSITIVE_INFINITY;
    if (start === goal) return 0;
    if (this.expansionsLeft < 0) this.buildIndex();
    return this.index === null ? this.searchBetween(start, goal) : this.index.between(start, goal);
  }

  /** `between`, for pairs that tend to come again, as a jammed agent's do. */
  recall(start: number, goal: number): number {
    if (start < 0) return Number.POSITIVE_INFINITY;
    this.recalled ??= new Int32Array(3 * RECALLED_PAIRS).fill(NO_CELL);
    const { recalled } = this;
    const slot = 3 * (((Math.imul(goal, 0x9e3779b1) >>> 8) + start) & (RECALLED_PAIRS - 1));
    if (recalled[slot] === start && recalled[slot + 1] === goal) return recalled[slot + 2];
    const length = this.between(start, goal);
    if (length === Number.POSITIVE_INFINITY) return length;
    recalled[slot] = start;
    recalled[slot + 1] = goal;
    recalled[slot + 2] = length;
    return length;
  }

  private buildIndex(): void {
    this.expansionsLeft = Number.POSITIVE_INFINITY;
    const index = new DistanceIndex(this.grid);
    if (index.size <= MAX_LABELS && index.build()) this.index = index;
  }

  private searchBetween(start: number, goal: number): number {
    const { reaches, expanded } = this;
    const { width } = this.grid;
    const search = ++this.search;
    const goalY = (goal / width) | 0;
    const goalX = goal - goalY * width;
    let length = Math.abs((start % width) - goalX) + Math.abs(((start / width) | 0) - goalY);
    this.expansionsLeft += EXPANSIONS.perSearch;
    // A move towards the goal keeps the estimated length and any other adds two, so two stacks are the whole queue.
    // They grow from the two ends of one array.
    const { stacks } = this;
    stacks[0] = start;
    for (let open = 1, later = stacks.length; ; ) {
      if (open === 0) {
        open = stacks.length - later;
        stacks.copyWithin(0, later);
        later = stacks.length;
        length += 2;
      }
      const cell = stacks[--open];
      const y = (cell / width) | 0;
      const dx = goalX - (cell - y * width);
      const dy = goalY - y;
      // Two straight runs that meet are a shortest way from here, which on a floor of aisles ends most searches at once.
      const alongX = dx >= 0 ? 0 : 2;
      const alongY = dy >= 0 ? 1 : 3;
      if (reaches[cell * 4 + alongX] >= Math.abs(dx) && reaches[goal * 4 + (alongY ^ 2)] >= Math.abs(dy)) return length;
      if (reaches[cell * 4 + alongY] >= Math.abs(dy) && reaches[goal * 4 + (alongX ^ 2)] >= Math.abs(dx)) return length;
      if (expanded[cell] === search) continue;
      expanded[cell] = search;
      this.expansionsLeft--;
      if (reaches[cell * 4] > 0) stacks[dx > 0 ? open++ : --later] = cell + 1;
      if (reaches[cell * 4 + 2] > 0) stacks[dx < 0 ? open++ : --later] = cell - 1;
      if (reaches[cell * 4 + 1] > 0) stacks[dy > 0 ? open++ : --later] = cell + width;
      if (reaches[cell * 4 + 3] > 0) stacks[dy < 0 ? open++ : --later] = cell - width;
    }
  }
}

/** For each edge, how many free cells lie straight ahead. */
function reachesOf({ width, blocked }: Grid): Uint16Array {
  const reaches = new Uint16Array(blocked.length * 4);
  const extend = (cell: number, direction: number, next: number): void => {
    if (blocked[next] === 0) reaches[cell * 4 + direction] = Math.min(0xffff, reaches[next * 4 + direction] + 1);
  };
  for (let cell = 0, last = blocked.length - 1; cell < blocked.length; cell++, last--) {
    if (cell % width > 0) {
      extend(cell, 2, cell - 1);
      extend(last, 0, last + 1);
    }
    if (cell >= width) {
      extend(cell, 3, cell - width);
      extend(last, 1, last + width);
    }
  }
  return reaches;
}
