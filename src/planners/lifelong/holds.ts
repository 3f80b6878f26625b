import type { Column } from '../../domain/columns.js';
import { type Limits, UNDECIDED } from '../core/pibt.js';
import type { StepView } from '../core/planner.js';
import type { CongestionModel } from '../guidance/congestion.js';
import type { PtfoGuidance } from '../guidance/ptfo.js';
import type { LegSearches } from '../search/leg-searches.js';
import type { SearchParts } from '../search/searches.js';
import { HALF_TURN_STEPS, Retiming } from '../window/retiming.js';
import type { Window } from '../window/window.js';
import type { Marshal } from './marshal.js';

/** An agent that is held for longer than this is broken down: others go round it, and nobody waits for it. */
const LONGEST_DELAY = 48;

interface HoldParts extends Pick<SearchParts, 'graph' | 'fleet'> {
  readonly window: Window;
  readonly congestion: CongestionModel;
  readonly guidance: PtfoGuidance;
  readonly legs: LegSearches | null;
  readonly marshal: Marshal;
  readonly layout: { readonly hasTurns: boolean };
}

/** Keeps the plan true to a fleet whose agents are delayed and break down. */
export class Holds {
  private readonly retiming: Retiming;
  private readonly hasStepped: Uint8Array;
  private readonly fixed: Int32Array;
  private held: Column = [];
  private hasPlan = false;
  /** The node of each agent that is broken down. */
  private broken = new Map<number, number>();

  /** `nextHeadings` are those of the last proposal. */
  constructor(
    private readonly parts: HoldParts,
    private readonly nextHeadings: Uint8Array,
  ) {
    this.retiming = new Retiming(parts.window, parts.layout.hasTurns);
    this.hasStepped = new Uint8Array(parts.fleet.size);
    this.fixed = new Int32Array(parts.fleet.size);
  }

  /**
   * Moves the plan on by a step, as far as the agents have followed it. An escort's script holds only if it is carried
   * out to the letter, so where that would suffer the plan is left as it is, and the fleet has to `wait` for laggards.
   */
  catchUp(view: StepView): 'retimed' | 'wait' | 'left' {
    const { retiming, hasStepped } = this;
    const { escorts } = this.parts.marshal;
    const held = view.held ?? new Int32Array(hasStepped.length);
    this.held = held;
    this.noteBreakdowns(view);
    if (!this.locate(view)) return 'left';
    retiming.compute(hasStepped, held);
    if (escorts.areDisturbedBy(retiming.lags)) {
      const mayWait = retiming.lags.every((lag, agent) => lag === 0 || held[agent] <= LONGEST_DELAY);
      if (mayWait) return hasStepped.includes(0) ? 'wait' : 'left';
      escorts.clear();
    }
    retiming.commit();
    return 'retimed';
  }

  /** Adds to the limits on the step to `time` that whoever is held then stays, and has time to turn afterwards. */
  limits(time: number, limits: Limits): Limits {
    const { fixed, held } = this;
    const { paths, stride } = this.parts.window;
    const turning = this.parts.layout.hasTurns ? HALF_TURN_STEPS : 0;
    for (let agent = 0; agent < fixed.length; agent++) {
      const stays = held[agent] > 0 && held[agent] + turning >= time;
      fixed[agent] = limits.fixed?.[agent] ?? UNDECIDED;
      if (stays && fixed[agent] === UNDECIDED) fixed[agent] = paths[agent * stride + time - 1];
    }
    return { ...limits, fixed };
  }

  /** The agents whose paths repairs must leave alone. */
  pinned(): ReadonlySet<number> {
    const pinned = new Set(this.parts.marshal.escorts.pinned);
    for (let agent = 0; agent < this.held.length; agent++) if (this.held[agent] > 0) pinned.add(agent);
    return pinned;
  }

  /** Takes back the turns proposed for agents that are broken down, which the fleet would otherwise wait for. */
  keepHeadings(): void {
    for (const agent of this.broken.keys()) this.nextHeadings[agent] = this.parts.fleet.headings[agent];
  }

  /** Whether every agent is at time 0 or 1 of the plan. */
  private locate({ positions, headings }: StepView): boolean {
    const { paths, stride } = this.parts.window;
    const { graph, fleet } = this.parts;
    let isOnPlan = this.hasPlan;
    this.hasPlan = true;
    for (let agent = 0; isOnPlan && agent < positions.length; agent++) {
      const node = graph.nodeOf[positions[agent]];
      const heading = headings?.[agent] ?? 0;
      const hasStepped = node === paths[agent * stride + 1] && heading === this.nextHeadings[agent];
      this.hasStepped[agent] = Number(hasStepped);
      isOnPlan = hasStepped || (node === paths[agent * stride] && heading === fleet.headings[agent]);
    }
    return isOnPlan;
  }

  private noteBreakdowns({ positions }: StepView): void {
    const { graph, congestion, guidance, legs, marshal } = this.parts;
    const { held, broken: before } = this;
    const broken = new Map<number, number>();
    for (let agent = 0; agent < held.length; agent++) {
      if (held[agent] > (before.has(agent) ? 0 : LONGEST_DELAY)) broken.set(agent, graph.nodeOf[positions[agent]]);
    }
    const closed = [...broken].filter(([agent]) => !before.has(agent)).map(([, node]) => node);
    const opened = [...before].filter(([agent]) => !broken.has(agent)).map(([, node]) => node);
    if (closed.length + opened.length === 0) return;
    this.broken = broken;
    for (const node of opened) congestion.setClosed(node, false, guidance.traffic);
    for (const node of closed) congestion.setClosed(node, true, guidance.traffic);
    guidance.traffic.refreshCosts();
    legs?.close(new Set(broken.values()));
    for (const agent of guidance.traffic.agentsThrough(closed)) guidance.renew(agent);
    marshal.setBroken(broken);
  }
}
