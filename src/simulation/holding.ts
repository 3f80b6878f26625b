import type { JointMove } from '../domain/actions.js';
import type { Column } from '../domain/columns.js';
import type { Grid } from '../domain/grid.js';
import { dueHolds, type HoldRule } from '../domain/hold-draws.js';
import { stepsHeld, withHolds } from '../domain/holds.js';
import { KnockOn, NO_STOPS } from '../domain/knock-on.js';
import type { AgentsHeld } from '../events/events.js';
import type { State } from '../events/state.js';

/** The part of a step that delays and breakdowns add. */
export class Holding {
  private readonly knockOn: KnockOn;

  constructor(
    grid: Grid,
    private readonly rule: HoldRule,
  ) {
    this.knockOn = new KnockOn(grid);
  }

  /** What the planner is told: only the holds that began before this step. */
  known({ holds, step, x }: State): Column {
    return stepsHeld(holds, step + 1, x.length);
  }

  /** Begins the step's holds, and cuts the proposal down to what they allow. `move` is null if it was refused. */
  apply(state: State, move: JointMove | null): { event: AgentsHeld; actions?: Column } | null {
    const step = state.step + 1;
    const team = state.x.length;
    const begun = dueHolds(this.rule, state.holds, step, team);
    const holds = begun.agents.length === 0 ? state.holds : withHolds(state.holds, [begun], team);
    const allowed = move && holds && this.knockOn.apply(state, move, holds, step);
    const { stopped, proposed } = allowed ?? NO_STOPS;
    if (begun.agents.length + stopped.length === 0) return null;
    return { event: { type: 'agents-held', step, ...begun, stopped, proposed }, actions: allowed?.actions };
  }
}
