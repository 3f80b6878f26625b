import type { Grid } from './grid.js';

/** A label for a gate that the cell cannot reach within its box. */
const UNREACHED = 0xffff;
const NO_PATH = 1 << 29;

/** Columns and rows from `from` up to but excluding `to`, each as `[x, y]`. */
interface Box {
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** A column or row that splits a box in two. Its free cells are its gates. */
interface Cut {
  readonly isColumn: boolean;
  /** The column's x, or the row's y. */
  readonly at: number;
  readonly gates: readonly number[];
  /** Where the box begins along the cut, and from there on how many gates come before each place. */
  readonly origin: number;
  readonly gatesBefore: readonly number[];
  /** Where its gates come in the label of a cell of its box. */
  readonly offset: number;
  readonly parent: Cut | null;
  low: Cut | null;
  high: Cut | null;
}

/**
 * True distances in a fraction of a microsecond. The map is halved again and again by straight cuts, and a cell's label
 * holds its distance, within each box around it, to each gate of that box's cut. A shortest path crosses the cut of the
 * least box that holds it, so its length is the least sum of two labels.
 */
export class DistanceIndex {
  /** How many labels there are, which is also the work of `build`. */
  readonly size: number;
  private readonly cuts: Cut[] = [];
  private readonly root: Cut | null;
  private readonly labelStarts: Int32Array;
  private labels = new Uint16Array(0);

  /** Only chooses the cuts. */
  constructor(private readonly grid: Grid) {
    this.labelStarts = new Int32Array(grid.blocked.length);
    this.root = this.split({ from: [0, 0], to: [grid.width, grid.height] }, null);
    let size = 0;
    for (const { gates, offset } of this.cuts) {
      for (const gate of gates) {
        this.labelStarts[gate] = size;
        size += offset + gates.length;
      }
    }
    this.size = size;
  }

  /** Fills in the labels. False if a distance is too long for one. */
  build(): boolean {
    const { width, height, blocked } = this.grid;
    const labels = new Uint16Array(this.size).fill(UNREACHED);
    // With a border, so that no move needs a check. Each flood marks cells with its own number, and walls have them all.
    const stride = width + 2;
    const marks = new Int32Array(stride * (height + 2)).fill(NO_PATH);
    const starts = new Int32Array(marks.length);
    const padded = (cell: number): number => cell + 2 * Math.floor(cell / width) + stride + 1;
    for (let cell = 0; cell < blocked.length; cell++) {
      if (blocked[cell] === 0) marks[padded(cell)] = 0;
      starts[padded(cell)] = this.labelStarts[cell];
    }
    const queue = new Int32Array(blocked.length + 1);
    let flood = 0;
    for (const { gates, offset } of this.cuts) {
      for (const [index, gate] of gates.entries()) {
        queue[0] = padded(gate);
        if (!labelFrom(queue, marks, ++flood, stride, starts, labels, offset + index)) return false;
      }
      // Parents come first, so walling up their gates keeps each later flood within its box.
      for (const gate of gates) marks[padded(gate)] = NO_PATH;
    }
    this.labels = labels;
    return true;
  }

  /** Both cells must be free, and connected. */
  between(a: number, b: number): number {
    const { labels } = this;
    const { width } = this.grid;
    const aY = (a / width) | 0;
    const bY = (b / width) | 0;
    const left = Math.min(a - aY * width, b - bY * width);
    const right = Math.max(a - aY * width, b - bY * width);
    const top = Math.min(aY, bY);
    const bottom = Math.max(aY, bY);
    const manhattan = right - left + bottom - top;
    let cut = this.root;
    while (cut !== null) {
      if ((cut.isColumn ? right : bottom) < cut.at) cut = cut.low;
      else if ((cut.isColumn ? left : top) > cut.at) cut = cut.high;
      else break;
    }

    let best = NO_PATH;
    for (; cut !== null; cut = cut.parent) {
      const { isColumn, at, gatesBefore, origin } = cut;
      // Each cell by which a gate lies outside the rectangle of a and b adds two steps, which rules out most gates.
      const aside = Math.max(0, (isColumn ? left : top) - at, at - (isColumn ? right : bottom));
      const reach = ((best - manhattan) >> 1) - aside - 1;
      if (reach < 0) continue;
      const first = gatesBefore[Math.max(0, (isColumn ? top : left) - origin - reach)];
      const end = gatesBefore[Math.min(gatesBefore.length - 1, (isColumn ? bottom : right) - origin + reach + 1)];
      const middle = gatesBefore[(isColumn ? top : left) - origin];
      const ofA = this.labelStarts[a] + cut.offset;
      const ofB = this.labelStarts[b] + cut.offset;
      for (let gate = middle, untried = end - first; untried > 0; gate++, untried--) {
        if (gate === end) gate = first;
        const length = labels[ofA + gate] + labels[ofB + gate];
        if (length >= best) continue;
        if (length === manhattan) return length;
        best = length;
      }
    }
    return best;
  }

  private split(box: Box, parent: Cut | null): Cut | null {
    const line = this.narrowestLine(box);
    if (line === null) return null;
    const [axis, at] = line;
    const origin = box.from[1 - axis];
    const gates: number[] = [];
    const gatesBefore = [0];
    for (let along = origin; along < box.to[1 - axis]; along++) {
      const cell = axis === 0 ? along * this.grid.width + at : at * this.grid.width + along;
      if (this.grid.blocked[cell] === 0) gates.push(cell);
      gatesBefore.push(gates.length);
    }
    const offset = parent === null ? 0 : parent.offset + parent.gates.length;
    const { from, to } = box;
    const isColumn = axis === 0;
    const cut: Cut = { isColumn, at, gates, origin, gatesBefore, offset, parent, low: null, high: null };
    this.cuts.push(cut);
    cut.low = this.split({ from, to: to.with(axis, at) }, cut);
    cut.high = this.split({ from: from.with(axis, at + 1), to }, cut);
    return cut;
  }

  /** The line with the fewest gates for the cells that it parts; null if the box has no free cell. */
  private narrowestLine({ from, to }: Box): [axis: number, at: number] | null {
    const { width, blocked } = this.grid;
    const counts = [0, 1].map((axis) => new Array<number>(to[axis] - from[axis]).fill(0));
    let total = 0;
    for (let y = from[1]; y < to[1]; y++) {
      for (let x = from[0]; x < to[0]; x++) {
        const free = 1 - blocked[y * width + x];
        counts[0][x - from[0]] += free;
        counts[1][y - from[1]] += free;
        total += free;
      }
    }
    let best: [number, number] | null = null;
    let bestScore = 0;
    for (let axis = 0; axis < 2; axis++) {
      for (let line = 0, before = 0; line < counts[axis].length; before += counts[axis][line++]) {
        const gates = counts[axis][line];
        const score = ((before + gates / 2) * (total - before - gates / 2)) / (gates + 1);
        if (score > bestScore) [best, bestScore] = [[axis, from[axis] + line], score];
      }
    }
    return best;
  }
}

/** Floods from `queue[0]`, and writes each cell's distance at `place` in its label. */
function labelFrom(
  queue: Int32Array,
  marks: Int32Array,
  flood: number,
  stride: number,
  starts: Int32Array,
  labels: Uint16Array,
  place: number,
): boolean {
  marks[queue[0]] = flood;
  const visit = (cell: number, count: number): number => {
    if (marks[cell] >= flood) return count;
    marks[cell] = flood;
    queue[count] = cell;
    return count + 1;
  };
  for (let head = 0, count = 1, distance = 0; head < count; distance++) {
    // The sum of two labels must not pass for one that is unreached.
    if (distance === UNREACHED >> 1) return false;
    for (const end = count; head < end; head++) {
      const cell = queue[head];
      labels[starts[cell] + place] = distance;
      count = visit(cell + stride, visit(cell - stride, visit(cell + 1, visit(cell - 1, count))));
    }
  }
  return true;
}
