import { coordinatesOf, freeNeighbour, NO_CELL } from '../../domain/grid.js';
import { Blocking, NOBODY } from './blocking.js';
import type { Floor } from './floor.js';
import { type Jam, Knot } from './knot.js';
import { LossLedger } from './loss-ledger.js';
import { LostTime, type PlainFrame, SETTLE_STEPS, type Whereabouts } from './lost-time.js';

/** An agent that loses this share of a period is caught. */
export const CAUGHT_SHARE = 0.75;
/** The planner is parking agents if this many, and this share of the caught, stood a whole period with a free way. */
const PARKING = { agents: 4, share: 0.2 };
const MAX_KEPT = 100;

/**
 * Sums lost time by cell, and finds jams. After each period of `SETTLE_STEPS`, the cells where caught agents lost time
 * are joined into regions. A region in which one of them is blocked carries on the knot that was there, or begins one.
 */
export class JamWatch {
  readonly lostByCell: Float64Array;
  lostSteps = 0;
  /** Those of them for which the planner kept agents parked. */
  parkedSteps = 0;
  /** How many it has observed. */
  steps = 0;
  private readonly ledger: LossLedger;
  private readonly blocking: Blocking;
  private lostTime: LostTime;
  private before: Whereabouts;
  private latest: PlainFrame;
  private periodSteps = 0;
  private readonly firstStep: number;
  private knots: Knot[] = [];
  private ended: Jam[] = [];
  private endedCount = 0;
  /** By cell, for the period being judged: what caught agents lost there, and the region that it belongs to, from 1. */
  private readonly heat: Int32Array;
  private readonly regions: Int32Array;

  constructor(
    private readonly floor: Floor,
    initial: Whereabouts,
  ) {
    const { grid } = floor;
    this.lostByCell = new Float64Array(grid.blocked.length);
    this.heat = new Int32Array(grid.blocked.length);
    this.regions = new Int32Array(grid.blocked.length);
    this.ledger = new LossLedger(initial.x.length);
    this.blocking = new Blocking(floor, initial.x.length);
    this.lostTime = this.measureFrom(initial);
    this.before = initial;
    this.latest = { events: [], state: initial };
    this.firstStep = initial.step + 1;
  }

  /** How many jams there have been. */
  get count(): number {
    return this.endedCount + this.knots.filter(({ isJam }) => isJam).length;
  }

  /** For each jam that held agents in the latest period, how many. */
  get sizes(): number[] {
    return this.knots.filter(({ isJam, quietPeriods }) => isJam && quietPeriods === 0).map(({ held }) => held.length);
  }

  observe(frame: PlainFrame): void {
    this.before = this.latest.state;
    this.latest = frame;
    this.lostTime.observe(frame);
    this.steps++;
    this.periodSteps++;
    if (frame.state.step % SETTLE_STEPS === 0 || this.periodSteps >= SETTLE_STEPS) this.endPeriod();
  }

  /** Brings the sums up to the latest step. */
  settle(): void {
    this.lostTime.settle();
  }

  /** Judges the steps since the last period. Call it after the last step. */
  endPeriod(): void {
    if (this.periodSteps === 0) return;
    this.settle();
    const losers = this.ledger.agentsThatLost(this.periodSteps * CAUGHT_SHARE);
    if (losers.length > 0) this.blocking.lookAt(this.before, this.latest);
    this.judge(this.withoutParked(losers));
    this.ledger.turnPage();
    this.periodSteps = 0;
  }

  /** Goes on from a later state, without the steps between. */
  skipTo(state: Whereabouts): void {
    this.settle();
    this.lostTime = this.measureFrom(state);
    this.latest = { events: [], state };
  }

  /** The worst of them, worst first. */
  jams(): Jam[] {
    return worstOf([...this.ended, ...this.knots.filter(({ isJam }) => isJam).map((knot) => knot.toJam())]);
  }

  private measureFrom(state: Whereabouts): LostTime {
    return new LostTime(this.floor, state, (agent, step, cell, lost) => {
      this.lostByCell[cell] += lost;
      this.lostSteps += lost;
      this.ledger.add(agent, step, cell, lost);
    });
  }

  /**
   * A queue behind one agent that will not move is a jam. But where many wait with a free way, it is the planner that
   * holds them, and those that happen to stand behind or facing them too.
   */
  private withoutParked(losers: readonly number[]): readonly number[] {
    const { ledger, blocking, periodSteps } = this;
    const standing = losers.filter((agent) => ledger.stoodFor(agent, periodSteps));
    const unblocked = standing.filter((agent) => blocking.blockerOf(agent) === NOBODY);
    if (unblocked.length < Math.max(PARKING.agents, losers.length * PARKING.share)) return losers;
    const parked = new Set([...unblocked, ...standing.filter((agent) => blocking.hasRoom(agent))]);
    this.parkedSteps += parked.size * periodSteps;
    return losers.filter((loser) => {
      const { agents, end } = blocking.chainFrom(loser);
      return end !== 'free' && !agents.some((agent) => parked.has(agent));
    });
  }

  private judge(caught: readonly number[]): void {
    const { ledger, heat, regions } = this;
    const hot = ledger.sumByCell(caught, heat);
    const owners = this.divide(hot);
    const members = owners.map((): number[] => []);
    for (const agent of caught) members[regions[ledger.latestCell(agent)] - 1].push(agent);
    const blame = caught.length === 0 ? [] : this.blocking.chainsThrough(caught);

    for (const knot of this.knots) knot.quietPeriods++;
    const knots = members.map((agents, region) => {
      const knot = owners[region]?.goesOnWith(agents) ? owners[region] : this.begin(agents);
      if (knot !== null) this.extend(knot, agents, blame);
      return knot;
    });
    for (const cell of hot) {
      knots[regions[cell] - 1]?.addLoss(cell, heat[cell]);
      heat[cell] = 0;
      regions[cell] = 0;
    }
    this.retire();
  }

  /**
   * Numbers the regions of the hot cells, and gives each one's knot, if it has one. Jams that have grown together stay
   * apart, each with the cells nearest its heart, but they swallow the younger knots that they reach.
   */
  private divide(hot: readonly number[]): (Knot | null)[] {
    const { heat, regions } = this;
    const { grid } = this.floor;
    const owners: (Knot | null)[] = [];
    const spreadFrom = (seeds: readonly (readonly [cell: number, knot: Knot | null])[]): void => {
      const queue: number[] = [];
      for (const [cell, knot] of seeds) {
        if (cell === NO_CELL || regions[cell] !== 0) continue;
        regions[cell] = owners.push(knot);
        queue.push(cell);
      }
      for (const cell of queue) {
        for (let direction = 0; direction < 4; direction++) {
          const next = freeNeighbour(grid, cell, direction);
          if (next === NO_CELL || heat[next] === 0 || regions[next] !== 0) continue;
          regions[next] = regions[cell];
          queue.push(next);
        }
      }
    };
    const seedOf = (knot: Knot): [number, Knot] => [knot.heartAmong((cell) => heat[cell] > 0), knot];
    spreadFrom(this.knots.filter(({ isJam }) => isJam).map(seedOf));
    for (const knot of this.knots) if (!knot.isJam) spreadFrom([seedOf(knot)]);
    for (const cell of hot) if (regions[cell] === 0) spreadFrom([[cell, null]]);
    return owners;
  }

  /** Null if nobody is in these agents' way: they are on a detour, or their planner has parked them. */
  private begin(agents: readonly number[]): Knot | null {
    const { ledger, blocking } = this;
    const blocked = agents.filter((agent) => blocking.blockerOf(agent) !== NOBODY);
    if (blocked.length === 0) return null;
    const first = blocked.reduce((a, b) => (ledger.losingSince(b) < ledger.losingSince(a) ? b : a));
    const chain = blocking.chainFrom(first);
    const pair = chain.end === 'cycle' ? chain.cycle : chain.agents.slice(-2);
    const { step } = this.latest.state;
    // An agent that has been losing since before the last period did so somewhere else.
    const from = Math.max(ledger.losingSince(first), step - 2 * SETTLE_STEPS + 1, this.firstStep);
    const cell = coordinatesOf(this.floor.grid, blocking.cellOf(pair[0]));
    const knot = new Knot(this.floor.grid, from, { step, cell, agents: pair });
    this.knots.push(knot);
    return knot;
  }

  private extend(knot: Knot, agents: readonly number[], blame: ArrayLike<number>): void {
    let lastStep = 0;
    for (const agent of agents) {
      const cell = this.blocking.cellOf(agent);
      if (cell !== NO_CELL) knot.addBlame(cell, blame[agent]);
      lastStep = Math.max(lastStep, this.ledger.latestStep(agent));
    }
    knot.hold(agents, lastStep);
  }

  /** A jam outlives one period of calm. */
  private retire(): void {
    const isOver = ({ quietPeriods, isJam }: Knot): boolean => quietPeriods > +isJam;
    const ended = this.knots.filter((knot) => isOver(knot) && knot.isJam).map((knot) => knot.toJam());
    this.endedCount += ended.length;
    if (ended.length > 0) this.ended = worstOf([...this.ended, ...ended]);
    this.knots = this.knots.filter((knot) => !isOver(knot));
  }
}

function worstOf(jams: Jam[]): Jam[] {
  return jams.sort((a, b) => b.lostSteps - a.lostSteps || a.from - b.from).slice(0, MAX_KEPT);
}

/** "agents 3 and 7 at (4,5)". */
export function describeOrigin({ origin: { agents, cell } }: Jam): string {
  const who = agents.length === 2 ? `agents ${agents[0]} and ${agents[1]}` : `a ring of ${agents.length} agents`;
  return `${who} at (${cell})`;
}
