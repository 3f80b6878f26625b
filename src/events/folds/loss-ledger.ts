const NONE = -1;
/** The fields of an entry. `previous` is the same agent's entry before it. */
const Entry = { step: 0, cell: 1, lost: 2, previous: 3, size: 4 } as const;
/** A losing streak lasts while more than every second step is lost. It ends this many good steps after its worst. */
const MAX_DEBT = 16;

/** What each agent has lost in the current period, step by step, and since when it has been losing. */
export class LossLedger {
  private entries = new Int32Array(1 << 12);
  private used = 0;
  private readonly totals: Int32Array;
  private readonly latest: Int32Array;
  private readonly latestSteps: Int32Array;
  private readonly streakStarts: Int32Array;
  private readonly debts: Int32Array;

  constructor(agents: number) {
    const column = (): Int32Array => new Int32Array(agents);
    [this.totals, this.latestSteps, this.streakStarts, this.debts] = [column(), column(), column(), column()];
    this.latest = column().fill(NONE);
  }

  add(agent: number, step: number, cell: number, lost: number): void {
    if (this.used === this.entries.length) {
      const larger = new Int32Array(this.used * 2);
      larger.set(this.entries);
      this.entries = larger;
    }
    const { entries, used } = this;
    entries[used + Entry.step] = step;
    entries[used + Entry.cell] = cell;
    entries[used + Entry.lost] = lost;
    entries[used + Entry.previous] = this.latest[agent];
    this.latest[agent] = used;
    this.used += Entry.size;
    this.totals[agent] += lost;

    const debt = Math.max(0, this.debts[agent] - (step - this.latestSteps[agent] - 1));
    if (debt === 0) this.streakStarts[agent] = step;
    this.debts[agent] = Math.min(MAX_DEBT, debt + 2 * lost - 1);
    this.latestSteps[agent] = step;
  }

  agentsThatLost(least: number): number[] {
    const agents: number[] = [];
    for (let agent = 0; agent < this.totals.length; agent++) if (this.totals[agent] >= least) agents.push(agent);
    return agents;
  }

  /** Adds these agents' losses to `sums`, and gives the cells that had none before. */
  sumByCell(agents: readonly number[], sums: Int32Array): number[] {
    const { entries } = this;
    const cells: number[] = [];
    for (const agent of agents) {
      for (let at = this.latest[agent]; at !== NONE; at = entries[at + Entry.previous]) {
        const cell = entries[at + Entry.cell];
        if (sums[cell] === 0) cells.push(cell);
        sums[cell] += entries[at + Entry.lost];
      }
    }
    return cells;
  }

  /** Whether it waited on every one of the period's steps. */
  stoodFor(agent: number, steps: number): boolean {
    const { entries } = this;
    let at = this.totals[agent] === steps ? this.latest[agent] : NONE;
    let waits = 0;
    for (; at !== NONE && entries[at + Entry.lost] === 1; at = entries[at + Entry.previous]) waits++;
    return waits === steps;
  }

  losingSince(agent: number): number {
    return this.streakStarts[agent];
  }

  latestStep(agent: number): number {
    return this.latestSteps[agent];
  }

  latestCell(agent: number): number {
    return this.entries[this.latest[agent] + Entry.cell];
  }

  turnPage(): void {
    this.used = 0;
    this.totals.fill(0);
    this.latest.fill(NONE);
  }
}
