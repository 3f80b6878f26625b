import { coordinatesOf } from '../../domain/grid.js';
import type { Violation } from '../../domain/violations.js';
import { isJointMove, type Moves, type MovesRejected, type SimulationEvent } from '../../events/events.js';
import { reduce } from '../../events/reducer.js';
import { cellOfAgent, type State } from '../../events/state.js';
import type { LogHeader } from '../log-types.js';
import { CostAudit } from './cost-audit.js';
import { FlowAudit } from './flow-audit.js';
import { HoldAudit } from './hold-audit.js';
import { type MoveRules, moveRulesOf } from './move-rules.js';
import { oneShotGoals } from './one-shot-goals.js';
import { TaskAudit } from './task-audit.js';

export interface AuditReport {
  readonly valid: boolean;
  readonly steps: number;
  /** Recounted from the moves; null if the tasks are not known. */
  readonly tasksFinished: number | null;
  /** What an imported solution says that it finished. */
  readonly claimedTasks: number | null;
  /** Only of an imported solution: how its tasks were read. Null where only its moves are checked. */
  readonly reading?: 'one-shot' | 'lifelong' | null;
  /** Only of a one-shot solution: the sum and the greatest of the times of last arrival. Null if an agent ends away. */
  readonly sumOfCosts?: number | null;
  readonly makespan?: number | null;
  /** The first hundred, by step. */
  readonly violations: readonly Violation[];
  readonly violationCount: number;
  /** Steps on which the proposal was refused and everyone waited. */
  readonly rejectedSteps: number;
  /** What is wrong with the file itself, if anything. */
  readonly damage: string | null;
}

const LISTED_VIOLATIONS = 100;

/** Rechecks a run step by step, trusting nothing but its instance. It takes events from any source. */
export class Auditor {
  state: State;
  private readonly moves: MoveRules;
  private readonly costs: CostAudit | null;
  private readonly tasks: TaskAudit;
  private readonly flows: FlowAudit;
  private readonly holds: HoldAudit;
  private readonly violations: Violation[] = [];
  private violationCount = 0;

  constructor(
    private readonly header: LogHeader,
    initial: State,
  ) {
    const { instance, source } = header;
    this.state = initial;
    this.moves = moveRulesOf(header);
    this.costs = source.kind === 'import' && source.oneShot ? new CostAudit(source.oneShot, initial) : null;
    this.tasks = new TaskAudit(instance, initial.step === 0 ? 0 : initial.tasksFinished);
    this.flows = new FlowAudit(instance.grid, initial);
    this.holds = new HoldAudit(header, this.moves);
    this.checkStart(initial);
  }

  step(events: readonly SimulationEvent[]): void {
    const before = this.state;
    const moveAt = events.findIndex(isJointMove);
    const move = events[moveAt] as Moves | MovesRejected;
    const moved = reduce(before, events.slice(0, moveAt + 1));
    this.state = reduce(moved, events.slice(moveAt + 1));
    const frame = { events, state: this.state };

    // Where everyone waits instead, a rejected proposal breaks no rule. Where it ended the run, it is the verdict.
    const { source } = this.header;
    const stopsOnConflict = source.kind === 'run' && source.settings.onConflict === 'stop';
    if (move.type === 'moves' || (move.type === 'moves-rejected' && stopsOnConflict)) {
      this.note(this.moves.check(moved.step, before, move));
    }
    // A refused assignment is not in the log, so there is only the simulator's word for it.
    if (move.type === 'moves-rejected' && stopsOnConflict)
      this.note(move.conflicts.filter(({ kind }) => kind === 'task'));
    this.note(this.holds.check(before, move, frame));
    this.note(this.tasks.check(before, moved, frame));
    this.note(this.flows.check(before, moved, frame));
    this.costs?.observe(this.state);
  }

  /** The verdict so far. `findings` are an importer's; `damage` says why the steps ended early. */
  report(findings: readonly Violation[] = [], damage: string | null = null): AuditReport {
    const { instance, source } = this.header;
    const { step, rejectedSteps } = this.state;
    const tasksFinished = instance.rule.kind === 'unknown' ? null : this.tasks.tasksFinished;
    const claimedTasks = source.kind === 'import' ? source.claimedTasks : null;
    const late = [...findings, ...((damage === null && this.costs?.falseClaims()) || [])];
    if (damage === null && tasksFinished !== null && claimedTasks !== null && claimedTasks !== tasksFinished) {
      const message = `the solution claims ${claimedTasks} finished tasks, but its moves finish ${tasksFinished}`;
      late.push({ kind: 'task', step, agents: [], cell: null, message });
    }
    const violations = [...this.violations, ...late].sort((a, b) => a.step - b.step).slice(0, LISTED_VIOLATIONS);
    const violationCount = this.violationCount + late.length;
    const valid = violationCount === 0 && damage === null;
    const figures = { steps: step, tasksFinished, claimedTasks, ...this.reading(), ...this.costs?.costs() };
    return { valid, ...figures, violations, violationCount, rejectedSteps, damage };
  }

  private reading(): Pick<AuditReport, 'reading'> {
    if (this.header.source.kind !== 'import') return {};
    if (oneShotGoals(this.header) !== undefined) return { reading: 'one-shot' };
    return { reading: this.header.instance.rule.kind === 'unknown' ? null : 'lifelong' };
  }

  private checkStart(initial: State): void {
    const { grid, starts } = this.header.instance;
    const { step } = initial;
    this.note(this.moves.checkStanding(step, initial));
    // A branch begins wherever its parent had got to.
    if (step > 0) return;

    for (let agent = 0; agent < starts.length; agent++) {
      const cell = [initial.x[agent], initial.y[agent]] as const;
      if (cellOfAgent(grid, initial, agent) !== starts[agent]) {
        const message = `agent ${agent} starts at (${cell}), not at the instance's (${coordinatesOf(grid, starts[agent])})`;
        this.note([{ kind: 'start', step, agents: [agent], cell, message }]);
      }
      if (initial.tasks.get(agent) !== null) {
        this.note([{ kind: 'task', step, agents: [agent], cell, message: `agent ${agent} begins with a task` }]);
      }
    }
    if (initial.holds !== null) {
      this.note([{ kind: 'hold', step, agents: [], cell: null, message: 'agents are held before the first step' }]);
    }
    if (initial.pool.length + initial.tasksReleased + initial.tasksAssigned + initial.tasksFinished > 0) {
      this.note([{ kind: 'task', step, agents: [], cell: null, message: 'tasks are counted before the first step' }]);
    }
  }

  private note(violations: readonly Violation[]): void {
    this.violationCount += violations.length;
    this.violations.push(...violations.slice(0, LISTED_VIOLATIONS - this.violations.length));
  }
}
