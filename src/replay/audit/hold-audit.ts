import { Action } from '../../domain/actions.js';
import { isDisrupted } from '../../domain/disruptions.js';
import { dueHolds, type HoldRule } from '../../domain/hold-draws.js';
import { isHeld } from '../../domain/holds.js';
import { asProposed, KnockOn, NO_STOPS } from '../../domain/knock-on.js';
import type { Violation } from '../../domain/violations.js';
import { type AgentsHeld, heldIn, type Moves, type MovesRejected } from '../../events/events.js';
import { firstDifferentHold, noneHeld } from '../../events/held.js';
import type { Frame, State } from '../../events/state.js';
import type { LogHeader } from '../log-types.js';
import type { MoveRules } from './move-rules.js';

/** Checks that holds are those that the header's seed and options give, that they were kept, and whom they stopped. */
export class HoldAudit {
  private readonly rule: HoldRule;
  private knockOn: KnockOn | null = null;

  constructor(
    private readonly header: LogHeader,
    private readonly moves: MoveRules,
  ) {
    this.rule = header.source.kind === 'run' ? header.source.settings : { seed: 0, delay: null, breakdowns: [] };
  }

  check(before: State, move: Moves | MovesRejected, { events, state }: Frame): Violation[] {
    const { step, holds, x } = state;
    const event = heldIn(events);
    if (event === undefined && holds === null && !isDisrupted(this.rule)) return [];
    const logged = event ?? noneHeld(step);
    const violations: Violation[] = [];
    const report = (agent: number, message: string): void => {
      violations.push({ kind: 'hold', step, agents: [agent], cell: [before.x[agent], before.y[agent]], message });
    };
    const compare = (due: AgentsHeld, source: string): void => {
      const difference = firstDifferentHold(logged, due);
      if (difference !== null) report(difference.agent, `in the log ${difference.a}, but by ${source} ${difference.b}`);
    };

    compare({ ...logged, ...dueHolds(this.rule, before.holds, step, x.length) }, "the run's seed and options");
    if (move.type === 'moves-rejected') {
      compare({ ...logged, ...NO_STOPS }, 'the rejection');
      return violations;
    }
    for (let agent = 0; agent < x.length; agent++) {
      if (move.actions[agent] === Action.wait) continue;
      if (isHeld(holds, agent, step)) report(agent, `agent ${agent} acts while it is held`);
      else if (logged.stopped.indexOf(agent) >= 0)
        report(agent, `agent ${agent} acts although it is logged as stopped`);
    }
    if (violations.length > 0 || logged.stopped.length === 0) return violations;

    const proposal = asProposed(move, logged);
    const [conflict] = this.moves.check(step, before, proposal);
    if (conflict !== undefined)
      report(conflict.agents[0], `the proposal was invalid before holds: ${conflict.message}`);
    else {
      this.knockOn ??= new KnockOn(this.header.instance.grid);
      compare({ ...logged, ...this.knockOn.apply(before, proposal, holds, step) }, 'the holds in force');
    }
    return violations;
  }
}
