import { sameColumn } from '../domain/columns.js';
import type { Limits } from './core/pibt.js';
import type { Budget, Planner, PlannerContext, Proposal, StepView } from './core/planner.js';
import { NO_SLOT } from './guidance/heuristics.js';
import { Holds } from './lifelong/holds.js';
import { Scheduler } from './schedule/scheduler.js';
import { RouteFinder } from './search/route-finder.js';
import { buildWindowParts, type WindowOptions, type WindowParts } from './window-parts.js';

const NOBODY_PINNED: ReadonlySet<number> = new Set();

/**
 * `ptfo-lns` and `ptfo-plus`: PTFO's guidance under a conflict-free plan of several steps. Each step extends the plan's
 * far end with PIBT, repairs it by large-neighbourhood search, and executes its first move.
 */
export class WindowPlanner implements Planner {
  readonly turns = true;
  readonly assigns: boolean;
  readonly delays: boolean;
  private readonly parts: WindowParts;
  private readonly holds: Holds | null;
  private scheduler: Scheduler | null = null;
  /** Where the agents were last sent. */
  private readonly sentTo: Int32Array;
  private refreshesDue = 0;

  constructor(
    private readonly context: PlannerContext,
    options: WindowOptions,
  ) {
    this.assigns = options.lifelong;
    this.delays = options.lifelong;
    this.parts = buildWindowParts(context, options);
    const { marshal, layout } = this.parts;
    this.holds = marshal && context.delays ? new Holds({ ...this.parts, marshal }, layout.nextHeadings) : null;
    this.sentTo = new Int32Array(context.agents).fill(-1);
  }

  plan(view: StepView): Proposal {
    const { fleet, window, layout, extension } = this.parts;
    const catchingUp = this.holds?.catchUp(view);
    if (catchingUp === 'wait') return this.proposal();

    const scheduler = this.schedule(view);
    fleet.observe(scheduler ? { ...view, goals: scheduler.goals } : view);
    extension.priorities.update(fleet);
    // The plan starts afresh on the first step, and if a caller has moved the agents elsewhere.
    const isOnPlan = sameColumn(this.sentTo, fleet.nodes) && sameColumn(layout.nextHeadings, fleet.headings);
    const isKept = catchingUp === 'retimed' || isOnPlan;
    if (!isKept) window.restart(fleet.nodes);
    else if (catchingUp !== 'retimed') window.advance();
    window.readLayer(isKept ? window.depth - 1 : 0, fleet.planEnds);

    this.guide(view);
    this.extend(isKept);
    this.repair(view.budget);
    return { ...this.execute(), assignment: scheduler?.assignment };
  }

  close(): Promise<void> {
    return this.parts.pool.close();
  }

  private schedule(view: StepView): Scheduler | null {
    const { parts, context } = this;
    if (parts.marshal === null || !view.pool) return null;
    this.scheduler ??= new Scheduler(
      parts.graph,
      parts.kernelGraph,
      parts.routes ?? new RouteFinder(parts, 0),
      parts.marshal,
      { agents: context.agents, tripLength: parts.tripLength },
      context.allowStarvation === true,
    );
    this.scheduler.schedule(view, view.pool);
    return this.scheduler;
  }

  private guide(view: StepView): void {
    const { guidance, marshal, legs, refreshesPerStep } = this.parts;
    const { budget } = view;
    for (const agent of legs?.observe() ?? []) guidance.renew(agent);
    marshal?.observe(view);
    guidance.findGuidePaths(budget, marshal?.gate);
    guidance.refineGuidePaths(budget, this.context.refine ?? Math.floor(this.refreshesDue));
    this.refreshesDue = (this.refreshesDue % 1) + refreshesPerStep;
  }

  private extend(isKept: boolean): void {
    const { window, extension, marshal } = this.parts;
    const idle = marshal?.idle ?? null;
    const limitsAt = (time: number, limits: Limits = {}): Limits => this.holds?.limits(time, limits) ?? limits;
    const escorted = isKept ? marshal?.escortStuck() : undefined;
    this.showAgentsToKernel();
    if (!isKept) {
      marshal?.escorts.clear();
      for (let time = 1; time < window.depth; time++) extension.extend(time, idle, limitsAt(time));
    }
    const ranking = marshal?.precedence.rank(extension.priorities.order);
    extension.extend(window.depth, idle, limitsAt(window.depth, escorted), ranking);
    marshal?.escorts.stepAdded();
  }

  /** An agent without guidance is repaired as one without a goal, for which any table will do. */
  private showAgentsToKernel(): void {
    const { fleet, graph, tables, layout, guidance } = this.parts;
    layout.headings.set(fleet.headings);
    for (let agent = 0; agent < fleet.size; agent++) {
      const slot = guidance.heuristics.slots[agent];
      layout.goals[agent] = slot === NO_SLOT ? graph.size : fleet.goals[agent];
      layout.tables[agent] = tables.addressOf(slot === NO_SLOT ? 0 : slot);
    }
  }

  private repair(budget: Budget): void {
    const { repairs, marshal, layout, settings } = this.parts;
    const usual = budget.timed ? settings.timedRounds : settings.rounds;
    marshal?.precedence.writeWeights(layout.weights, marshal.idle);
    repairs.run(this.context.effort ?? usual, budget, this.holds?.pinned() ?? marshal?.escorts.pinned ?? NOBODY_PINNED);
    marshal?.learn(layout.pathPrices);
  }

  private execute(): Proposal {
    const { fleet, guidance, window, congestion, extension } = this.parts;
    window.readLayer(1, this.sentTo);
    congestion.observe(fleet.nodes, this.sentTo, guidance.traffic);
    if (this.context.model === 'turns') extension.kernel.chooseHeadings();
    this.holds?.keepHeadings();
    return { ...this.proposal(), guidance: guidance.traffic.takeChanges() };
  }

  private proposal(): Proposal {
    const next = this.parts.fleet.cellsOf(this.sentTo);
    return this.context.model === 'turns' ? { next, headings: this.parts.layout.nextHeadings } : { next };
  }
}
