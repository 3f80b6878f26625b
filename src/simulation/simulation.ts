import { Subject, scan } from 'rxjs';
import type { Instance } from '../domain/instance.js';
import { MoveChecker } from '../domain/move-checker.js';
import type { Violation } from '../domain/violations.js';
import type { SimulationEvent } from '../events/events.js';
import { reduce } from '../events/reducer.js';
import { cellOfAgent, type Frame, type State } from '../events/state.js';
import { dueAssignments, dueReleases, finishesAt } from '../events/task-events.js';
import type { Planner } from '../planners/planner.js';
import type { StepBudget } from './budgets.js';
import { guidanceEvents, jointMoveTo } from './proposal-events.js';
import { NearestTaskScheduler } from './scheduler.js';

export interface SimulatedFrame extends Frame {
  /** Why the planner's proposal was refused; empty if it was carried out. */
  readonly conflicts: readonly Violation[];
  /** How long the planner took. It is never logged. */
  readonly responseMs: number;
}

/** One timestep at a time: task rule, planner, conflict check. Only the reducer, fed by the events, changes state. */
export class Simulation {
  private state: State;
  private readonly batches = new Subject<readonly SimulationEvent[]>();
  private reducerFailure: { error: unknown } | null = null;
  private stepEvents: SimulationEvent[] = [];
  private conflicts: readonly Violation[] = [];
  private readonly checker: MoveChecker;
  private readonly scheduler: NearestTaskScheduler | null;
  /** The state's poses as cells, which is how planners see them. */
  private readonly positions: Int32Array;

  constructor(
    private readonly instance: Instance,
    initial: State,
    private readonly planner: Planner,
    private readonly budget: StepBudget,
  ) {
    this.state = initial;
    this.checker = new MoveChecker(instance.grid);
    this.scheduler = instance.rule.kind === 'pool' ? new NearestTaskScheduler(instance.grid) : null;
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
    this.emit(this.scheduler?.assign(this.state) ?? dueAssignments(instance, this.state));

    const view = { step, positions, goals: this.state.goals, rejected: this.conflicts, budget };
    const startedAt = performance.now();
    budget.begin(step);
    const proposal = await this.planner.plan(view);
    const units = budget.end();
    const responseMs = performance.now() - startedAt;

    const move = jointMoveTo(instance.grid, this.state, proposal.next);
    const conflicts = this.checker.check(step, this.state, move);
    this.conflicts = conflicts;
    const events = guidanceEvents(step, proposal.guidance);
    if (units !== null) events.push({ type: 'work-done', step, units });
    if (conflicts.length === 0) {
      events.push({ type: 'moves', step, actions: move.actions, jumps: move.jumps, timedOut: false });
      positions.set(proposal.next);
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
