import { Subject, scan } from 'rxjs';
import type { HoldRule } from '../domain/hold-draws.js';
import type { Instance } from '../domain/instance.js';
import { MoveChecker } from '../domain/move-checker.js';
import type { Violation } from '../domain/violations.js';
import type { SimulationEvent } from '../events/events.js';
import { reduce } from '../events/reducer.js';
import { cellOfAgent, type Frame, type State } from '../events/state.js';
import { dueAssignments, dueReleases, finishesAt } from '../events/task-events.js';
import type { Planner } from '../planners/core/planner.js';
import { reassign } from './assignments.js';
import type { StepBudget } from './budgets.js';
import { Holding } from './holding.js';
import { guidanceEvents, jointMoveTo } from './proposal-events.js';
import { NearestTaskScheduler } from './scheduler.js';

export interface SimulatedFrame extends Frame {
  /** Why the planner's proposal was refused; empty if it was carried out. */
  readonly conflicts: readonly Violation[];
  /** How long the planner took. It is never logged. */
  readonly responseMs: number;
}

/** One timestep at a time: task rule, planner, conflict check, holds. Only the reducer, fed by the events, changes state. */
export class Simulation {
  private state: State;
  private readonly batches = new Subject<readonly SimulationEvent[]>();
  private reducerFailure: { error: unknown } | null = null;
  private stepEvents: SimulationEvent[] = [];
  private conflicts: readonly Violation[] = [];
  private readonly checker: MoveChecker;
  private readonly scheduler: NearestTaskScheduler | null;
  private readonly holding: Holding | null;
  /** The state's poses as cells, which is how planners see them. */
  private readonly positions: Int32Array;

  constructor(
    private readonly instance: Instance,
    initial: State,
    private readonly planner: Planner,
    private readonly budget: StepBudget,
    holdRule: HoldRule | null = null,
  ) {
    this.state = initial;
    this.checker = new MoveChecker(instance.grid);
    this.scheduler = instance.rule.kind === 'pool' && !planner.assigns ? new NearestTaskScheduler(instance.grid) : null;
    this.holding = holdRule && new Holding(instance.grid, holdRule);
    this.positions = Int32Array.from(initial.x, (_, agent) => cellOfAgent(instance.grid, initial, agent));
    this.batches.pipe(scan(reduce, initial)).subscribe({
      next: (state) => {
        this.state = state;
      },
      error: (error) => {
        this.reducerFailure = { error };
      },
    });
  }

  /** After a throw the simulation is part-way through a step, and must not be stepped again. */
  async step(): Promise<SimulatedFrame> {
    const { instance, budget, positions } = this;
    const step = this.state.step + 1;
    this.stepEvents = [];
    this.emit(dueReleases(instance, this.state));
    const hasPool = instance.rule.kind === 'pool';
    if (!hasPool) this.emit(dueAssignments(instance, this.state));
    // These stand only if the planner's answer has no assignment of its own.
    const offered = this.scheduler?.assign(this.state) ?? [];
    const { headings, goals, tasks, pool } = reduce(this.state, offered);

    const view = {
      step,
      positions,
      headings: headings ?? undefined,
      goals,
      tasks,
      pool: hasPool ? pool : null,
      ...(this.holding && { held: this.holding.known(this.state) }),
      rejected: this.conflicts,
      budget,
    };
    const startedAt = performance.now();
    budget.begin(step);
    const proposal = await this.planner.plan(view);
    const units = budget.end();
    const responseMs = performance.now() - startedAt;

    const chosen = proposal.assignment && reassign(this.state, proposal.assignment, hasPool);
    this.emit(chosen?.events ?? offered);
    const move = jointMoveTo(instance.grid, this.state, proposal);
    const conflicts = [...(chosen?.violations ?? []), ...this.checker.check(step, this.state, move)];
    this.conflicts = conflicts;
    const events = guidanceEvents(step, proposal.guidance);
    if (units !== null) events.push({ type: 'work-done', step, units });
    const held = this.holding?.apply(this.state, conflicts.length === 0 ? move : null);
    if (held) events.push(held.event);
    if (conflicts.length === 0) {
      events.push({ type: 'moves', step, actions: held?.actions ?? move.actions, jumps: move.jumps, timedOut: false });
      positions.set(proposal.next);
      for (const agent of held?.event.stopped ?? []) positions[agent] = cellOfAgent(instance.grid, this.state, agent);
    } else events.push({ type: 'moves-rejected', step, ...move, conflicts });
    for (const finish of finishesAt(positions, this.state, step)) events.push(finish);
    this.emit(events);
    return { events: Object.freeze(this.stepEvents), state: this.state, conflicts, responseMs };
  }

  private emit(events: readonly SimulationEvent[]): void {
    if (events.length === 0) return;
    for (const event of events) this.stepEvents.push(Object.freeze(event));
    this.batches.next(events);
    // RxJS hands an operator's error to the subscriber and lets the producer carry on.
    if (this.reducerFailure !== null) throw this.reducerFailure.error;
  }
}
