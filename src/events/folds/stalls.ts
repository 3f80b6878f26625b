import { type Grid, NO_CELL } from '../../domain/grid.js';
import type { Frame, State } from '../state.js';
import { HoldUps, type StallCause } from './hold-ups.js';
import { Progress } from './progress.js';

/** Agents that have got no nearer their goals for far longer than their trips explain. It has a cause only if holds do. */
export interface Stall extends Partial<StallCause> {
  /** The step at which it began. */
  readonly step: number;
  /** `[x, y]` of the agent that was stuck longest. */
  readonly cell: readonly [number, number];
  /** Ascending. */
  readonly agents: readonly number[];
}

const LOOK_EVERY_STEPS = 4;
const JUDGE_EVERY_STEPS = 16;
/** Each costs a search, and an agent that is really stuck comes to the front anyway. */
const SUSPECTS_JUDGED = 6;
/** A wait this long is a place in a queue, or the start of a stall. */
const LONG_WAIT = 48;
/** Patience is this many mean errands, within the bounds. */
const PATIENCE = { errands: 6, least: 200, most: 400 };

/**
 * Finds a run's first stall. An agent is stuck once it has got no nearer its goal for the watch's patience, unless its
 * queue moves: in that time, someone who has been waiting with an errand at least as old has finished it. Steps
 * that holds cost it do not count.
 */
export class StallWatch {
  stall: Stall | null = null;
  private readonly progress: Progress;
  private readonly hasQueued: Uint8Array;
  private readonly queueMovedAt: Int32Array;
  /** When the oldest errand began that a queueing agent has finished since the last look. */
  private oldestServed = Number.POSITIVE_INFINITY;
  /** When the pool was last seen empty, or an agent with a task. */
  private busyAt: number;
  private errands = 0;
  private errandSteps = 0;
  private latest: State;
  /** Null until the first hold. */
  private holdUps: HoldUps | null = null;
  /** How many of its steps had been excused when each agent's wait began. */
  private readonly excusedBefore: Int32Array;

  /** Where agents may starve, only the whole fleet can stall. */
  constructor(
    private readonly grid: Grid,
    initial: State,
    private readonly allowsStarvation: boolean,
  ) {
    this.progress = new Progress(grid, initial);
    this.busyAt = initial.step;
    this.latest = initial;
    this.excusedBefore = new Int32Array(initial.x.length);
    this.hasQueued = new Uint8Array(initial.x.length);
    this.queueMovedAt = new Int32Array(initial.x.length);
  }

  /** How many steps without progress make a stall. */
  get patience(): number {
    const mean = this.errandSteps / Math.max(1, this.errands);
    return Math.min(PATIENCE.most, Math.max(PATIENCE.least, Math.ceil(mean * PATIENCE.errands)));
  }

  observe({ events, state }: Frame): void {
    // The count of starved agents needs their progress to the end.
    if (this.stall !== null && !this.allowsStarvation) return;
    if (state.holds !== null) this.holdUps ??= new HoldUps(this.grid, state.x.length);
    this.holdUps?.observe(this.latest, { events, state });
    this.latest = state;
    for (const event of events) {
      if (event.type === 'task-assigned') this.progress.assign(event.agent, state);
      else if (event.type === 'task-dropped') this.progress.drop(event.agent);
      else if (event.type === 'errand-finished' || event.type === 'task-finished') this.serve(event.agent, state);
    }
    if (state.step % LOOK_EVERY_STEPS === 0) this.look(state);
    if (state.step % JUDGE_EVERY_STEPS === 0 && this.stall === null) this.judge(state);
  }

  /** The agents that have a goal and have got no nearer it for this many steps. */
  waitingFor(steps: number, state: State): number[] {
    const { progress } = this;
    return Array.from(state.goals, (_, agent) => agent).filter(
      (agent) =>
        state.goals[agent] !== NO_CELL &&
        state.step - progress.madeAt[agent] >= steps &&
        !progress.confirm(agent, state),
    );
  }

  private serve(agent: number, state: State): void {
    const began = this.progress.errandBeganAt[agent];
    if (this.hasQueued[agent] !== 0) this.oldestServed = Math.min(this.oldestServed, began);
    this.hasQueued[agent] = 0;
    this.errands++;
    this.errandSteps += state.step - began;
    this.progress.restart(agent, state);
  }

  private look(state: State): void {
    const { hasQueued, queueMovedAt, oldestServed } = this;
    const { madeAt, errandBeganAt } = this.progress;
    this.progress.look(state);
    for (let agent = 0; agent < madeAt.length; agent++) {
      if (state.step - madeAt[agent] >= LONG_WAIT) hasQueued[agent] = 1;
      if (errandBeganAt[agent] >= oldestServed) queueMovedAt[agent] = state.step;
      if (this.holdUps !== null && state.step - this.waitBeganAt(agent) <= LOOK_EVERY_STEPS) {
        this.excusedBefore[agent] = this.holdUps.excusedSteps[agent];
      }
    }
    this.oldestServed = Number.POSITIVE_INFINITY;
  }

  private judge(state: State): void {
    const { progress } = this;
    for (const agent of this.holdUps?.survey(state) ?? []) {
      this.queueMovedAt[agent] = state.step;
      this.busyAt = state.step;
    }
    this.judgeIdleness(state);
    for (let judged = 0; judged < SUSPECTS_JUDGED; judged++) {
      const agent = this.chiefSuspect(state);
      if (agent === null || state.step - this.stuckSince(agent) < LONG_WAIT) return;
      if (progress.confirm(agent, state)) continue;
      // Guidance may send an agent on a detour as long as its trip.
      const trip = progress.tripLength(agent);
      const limit = Math.max(this.patience, Number.isFinite(trip) ? trip : 0);
      const overdue = state.step - this.stuckSince(agent) - limit;
      if (overdue >= 0 && overdue >= this.detourOf(agent, state)) this.declare(agent, state);
      return;
    }
  }

  /** What going round the agents that are out of action adds to the trip. */
  private detourOf(agent: number, { goals }: State): number {
    const { holdUps, progress } = this;
    return (holdUps?.wayRound(progress.marks[agent], goals[agent]) ?? 0) - progress.tripLength(agent);
  }

  /** A fleet that is given none of the pool's tasks has no goals to be stuck on, and finishes nothing all the same. */
  private judgeIdleness(state: State): void {
    const { step, pool, goals, x, y } = state;
    let agent = 0;
    while (agent < goals.length && goals[agent] === NO_CELL) agent++;
    if (pool.length === 0 || agent < goals.length) this.busyAt = step;
    if (step - this.busyAt < this.patience || this.progress.arrivedAt.some((at) => step - at < this.patience)) return;
    const agents = Array.from(goals, (_, idle) => idle);
    this.stall = Object.freeze({
      step: this.busyAt + 1,
      cell: [x[0], y[0]] as const,
      agents,
      ...this.holdUps?.causeOfIdleness(state),
    });
  }

  /**
   * The agent stuck longest, or the one that moved last if the others may starve. One that is walled off from its goal,
   * or out of action, counts only when nobody else has anything to do.
   */
  private chiefSuspect(state: State): number | null {
    const { goals, step } = state;
    const sign = this.allowsStarvation ? -1 : 1;
    let suspect: number | null = null;
    let walledOff: number | null = null;
    let lastArrival = 0;
    for (let agent = 0; agent < goals.length; agent++) {
      lastArrival = Math.max(lastArrival, this.progress.arrivedAt[agent]);
      if (goals[agent] === NO_CELL) continue;
      if (this.progress.isWalledOff(agent) || this.holdUps?.isObstacle(agent, state)) walledOff ??= agent;
      else if (suspect === null || sign * (this.stuckSince(agent) - this.stuckSince(suspect)) < 0) suspect = agent;
    }
    const fleetIsQuiet = step - lastArrival >= this.patience;
    if (suspect === null) return fleetIsQuiet ? walledOff : null;
    return fleetIsQuiet || !this.allowsStarvation ? suspect : null;
  }

  /** Later than its wait began, by the steps that holds have cost it since. */
  private stuckSince(agent: number): number {
    return this.waitBeganAt(agent) + (this.holdUps?.excusedSteps[agent] ?? 0) - this.excusedBefore[agent];
  }

  private waitBeganAt(agent: number): number {
    return Math.max(this.progress.madeAt[agent], this.queueMovedAt[agent]);
  }

  private declare(agent: number, state: State): void {
    const step = this.waitBeganAt(agent) + 1;
    const { holdUps, progress } = this;
    const agents = this.waitingFor(this.patience / 2, state).filter(
      (other) => other === agent || !holdUps?.isObstacle(other, state),
    );
    const cause = progress.isWalledOff(agent) ? null : holdUps?.causeOfWait(agent, state);
    this.stall = Object.freeze({ step, cell: [state.x[agent], state.y[agent]] as const, agents, ...cause });
  }
}

export function describeStall({ step, cell, agents, cause, heldAgents = [] }: Stall): string {
  const who = agents.length === 1 ? `agent ${agents[0]} has` : `${agents.length} agents have`;
  const text = `from step ${step}, ${who} got no nearer a goal; the longest stuck is at (${cell})`;
  if (cause === undefined) return text;
  const culprits = heldAgents.length === 1 ? `agent ${heldAgents[0]}` : `${heldAgents.length} agents`;
  return `${text}; the ${cause} of ${culprits} makes this unavoidable`;
}
