import { exitCount } from '../../domain/exits.js';
import { coordinatesOf, type Grid, NO_CELL, type Point } from '../../domain/grid.js';

/** A place where agents held each other up for a long time. */
export interface Jam {
  readonly from: number;
  readonly to: number;
  /** False if it still held agents at the end. */
  readonly cleared: boolean;
  /** Its heart: where the chains of who blocks whom most often passed. */
  readonly cell: Point;
  /** Its heart, and then the rest by the steps lost there. */
  readonly cells: readonly Point[];
  /** Ascending. */
  readonly agents: readonly number[];
  readonly lostSteps: number;
  /** The first agents that were seen to block each other, in which step, and where the first of them stood. */
  readonly origin: { readonly step: number; readonly cell: Point; readonly agents: readonly number[] };
}

/** A knot is a jam once it has lasted this long. */
const LEAST = { periods: 2, steps: 80 };
/** Fewer agents than this make a jam only if one of them never gets away. */
const CROWD = 8;

/** A region of caught agents, followed from period to period. If it lasts, it is a jam. */
export class Knot {
  lostSteps = 0;
  /** Those that it held in its latest period, and how many periods have passed since. */
  held: readonly number[] = [];
  quietPeriods = 0;
  private to: number;
  private periods = 0;
  /** Until it is a jam, those that it has held in every period. */
  private stuck: readonly number[] | null = null;
  private readonly agents: Set<number>;
  private readonly lostByCell = new Map<number, number>();
  private readonly blameByCell = new Map<number, number>();

  constructor(
    private readonly grid: Grid,
    private readonly from: number,
    private readonly origin: Jam['origin'],
  ) {
    this.to = from;
    this.agents = new Set(origin.agents);
  }

  get isJam(): boolean {
    return this.periods >= LEAST.periods && this.to - this.from + 1 >= LEAST.steps;
  }

  /** Whether these agents would carry it on. Otherwise a busy crossing, with ever new delays, would pass for a jam. */
  goesOnWith(agents: readonly number[]): boolean {
    if (this.isJam) return agents.length > 0;
    return Math.min(agents.length, this.held.length) >= CROWD || this.stillStuck(agents).length > 0;
  }

  hold(agents: readonly number[], lastStep: number): void {
    if (!this.isJam) this.stuck = this.stillStuck(agents);
    this.held = agents;
    this.periods++;
    this.quietPeriods = 0;
    this.to = Math.max(this.to, lastStep);
    for (const agent of agents) this.agents.add(agent);
  }

  addLoss(cell: number, lost: number): void {
    this.lostByCell.set(cell, (this.lostByCell.get(cell) ?? 0) + lost);
    this.lostSteps += lost;
  }

  /** `chains` pass through the cell. A door and the cell before it are in the same ones, so narrowness counts too. */
  addBlame(cell: number, chains: number): void {
    const blame = (this.blameByCell.get(cell) ?? 0) + chains / Math.max(2, exitCount(this.grid, cell));
    this.blameByCell.set(cell, blame);
  }

  /** The most blamed of the cells that count, or `NO_CELL`. */
  heartAmong(counts: (cell: number) => boolean): number {
    let heart = NO_CELL;
    let most = 0;
    this.blameByCell.forEach((blame, cell) => {
      if (blame > most && counts(cell)) [heart, most] = [cell, blame];
    });
    return heart;
  }

  toJam(): Jam {
    const { from, to, lostSteps, origin } = this;
    const heart = this.heartAmong(() => true);
    const others = [...this.lostByCell].filter(([cell]) => cell !== heart).sort((a, b) => b[1] - a[1] || a[0] - b[0]);
    const cells = [heart, ...others.map(([cell]) => cell)].map((cell) => coordinatesOf(this.grid, cell));
    const agents = [...this.agents].sort((a, b) => a - b);
    return { from, to, cleared: this.quietPeriods > 0, cell: cells[0], cells, agents, lostSteps, origin };
  }

  private stillStuck(agents: readonly number[]): readonly number[] {
    const now = new Set(agents);
    return this.stuck?.filter((agent) => now.has(agent)) ?? agents;
  }
}
