import { Action } from '../../domain/actions.js';
import { DIRECTION_NAMES } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';
import { MoveChecker } from '../../domain/move-checker.js';
import type { OneShot, SolutionTerms } from '../../domain/solution-terms.js';
import type { Violation } from '../../domain/violations.js';
import type { Moves, MovesRejected } from '../../events/events.js';
import { reduce } from '../../events/reducer.js';
import { type Frame, initialState, type State } from '../../events/state.js';
import { dueFinishes, dueReleases } from '../../events/task-events.js';
import { assignerFor } from './assignments.js';
import { ClaimCheck } from './claim-check.js';
import type { Setting } from './setting.js';
import { faultOf, type Solution } from './solution.js';

/** A solution as the events of a log. It applies the moves, legal or not: judging them is the audit's job. */
export class SolutionReplay {
  readonly instance: Instance;
  readonly initial: State;
  private readonly checker: MoveChecker;
  private readonly claims: ClaimCheck;
  private last: State;

  constructor(
    readonly solution: Solution,
    private readonly setting: Setting,
  ) {
    this.instance = setting.instance;
    this.initial = initialState(this.instance, solution.start);
    this.last = this.initial;
    this.checker = new MoveChecker(this.instance.grid);
    this.claims = new ClaimCheck(this.instance, solution.claims);
  }

  /** What the audit holds the frames to, beside the instance. */
  terms(): SolutionTerms {
    const { format, claims, ticks } = this.solution;
    return { format, claimedTasks: claims.finished, oneShot: oneShotOf(this.solution, this.setting), ticks };
  }

  /** Every step, once. */
  *frames(): Generator<Frame> {
    const { instance, solution } = this;
    const assign = assignerFor(instance, solution);
    while (this.last.step < solution.steps) {
      const move = this.nextMove();
      const opening = [...dueReleases(instance, this.last), ...assign(this.last), move];
      const moved = reduce(this.last, opening);
      const finishes = move.type === 'moves' && move.timedOut ? [] : dueFinishes(instance, moved);
      const events = [...opening, ...finishes];
      this.claims.step(events, moved);
      this.last = reduce(moved, finishes);
      yield { events, state: this.last };
    }
    this.claims.end();
  }

  /** Once the frames have ended: the faults of the file that its events cannot show. */
  findings(): Violation[] {
    // Only a lifelong rule says when an arrival counts: a one-shot solver lists the last visit to a goal.
    const isLifelong = this.instance.rule.kind !== 'unknown' && this.setting.finalGoals === null;
    const disagreements = isLifelong ? this.claims.findings : [];
    return [...this.solution.findings, ...this.checkHeadings(), ...disagreements, ...this.checkFinalGoals()];
  }

  /** Once the frames have ended: how far the file's lists are from what its moves do. */
  disagreements(): number {
    const { finished } = this.solution.claims;
    return this.claims.findings.length + Number(finished !== null && finished !== this.last.tasksFinished);
  }

  private nextMove(): Moves | MovesRejected {
    const step = this.last.step + 1;
    const { actions, jumps, timedOut, proposal } = this.solution.stepAt(step);
    if (proposal !== null && !timedOut && proposal.some(Boolean)) {
      const conflicts = this.checker.check(step, this.last, { actions: proposal, jumps });
      // Waiting in a conflict is a violation, which a rejected proposal would hide from the audit.
      const isRejection = conflicts.length > 0 && this.checker.checkStanding(step, this.last).length === 0;
      if (isRejection) return { type: 'moves-rejected', step, actions: proposal, jumps, conflicts };
    }
    return { type: 'moves', step, actions, jumps, timedOut };
  }

  private checkHeadings(): Violation[] {
    const { x, y, headings } = this.initial;
    if (!this.setting.startsFacingEast) return [];
    return Array.from(headings ?? []).flatMap((heading, agent) =>
      heading === 0
        ? []
        : [faultOf('start', 0, agent, [x[agent], y[agent]], `starts facing ${DIRECTION_NAMES[heading]}, not east`)],
    );
  }

  private checkFinalGoals(): Violation[] {
    const { x, y, step } = this.last;
    return (this.setting.finalGoals ?? []).flatMap((goal, agent) => {
      const cell = [x[agent], y[agent]] as const;
      if (goal[0] === cell[0] && goal[1] === cell[1]) return [];
      return [faultOf('task', step, agent, cell, `ends at (${cell}), not at its goal (${goal})`)];
    });
  }
}

function oneShotOf(solution: Solution, { finalGoals, vanishes }: Setting): OneShot | undefined {
  if (finalGoals === null) return undefined;
  return {
    goalX: Int32Array.from(finalGoals, ([x]) => x),
    goalY: Int32Array.from(finalGoals, ([, y]) => y),
    lastTimes: vanishes ? (solution.pathEnds ?? lastMoves(solution)) : null,
    claimedSumOfCosts: solution.costs?.sumOfCosts ?? null,
    claimedMakespan: solution.costs?.makespan ?? null,
  };
}

/** Where a format pads every path to one length, a path ends with its last action. */
function lastMoves({ start, steps, stepAt }: Solution): Int32Array {
  const times = new Int32Array(start.x.length);
  for (let step = 1; step <= steps; step++) {
    const { actions } = stepAt(step);
    for (let agent = 0; agent < times.length; agent++) if (actions[agent] !== Action.wait) times[agent] = step;
  }
  return times;
}
