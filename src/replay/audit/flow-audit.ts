import { coordinatesOf, DIRECTION_NAMES, type Grid } from '../../domain/grid.js';
import { FLOW_UNIT, type Ocpg, OcpgFlow } from '../../domain/ocpg.js';
import type { Violation } from '../../domain/violations.js';
import type { EdgeAmounts, OcpgUpdated } from '../../events/events.js';
import { cellOfAgent, type Frame, type State } from '../../events/state.js';

/** Checks after every step that the flow field equals the sum of the live OCPGs' flows. */
export class FlowAudit {
  private readonly flow: OcpgFlow;
  /** The field minus the live OCPGs' flows, by edge. A sound step leaves it all zero. */
  private readonly surplus: Int32Array;
  private unevenEdges = 0;

  constructor(
    private readonly grid: Grid,
    initial: State,
  ) {
    this.flow = new OcpgFlow(grid);
    this.surplus = new Int32Array(grid.blocked.length * 4);
    const field = initial.flow.toSparse();
    this.add(field, field.edges.length, 1);
    for (let agent = 0; agent < initial.x.length; agent++) this.addOcpg(initial.ocpgs.get(agent), -1);
  }

  /** `moved` is the state after the step's move, while every agent still holds the goal that it planned for. */
  check(before: State, moved: State, { events }: Frame): Violation[] {
    const violations: Violation[] = [];
    const live = new Map<number, Ocpg | null>();
    for (const event of events) {
      if (event.type === 'flow-delta') this.add(event, event.edges.length, 1);
      if (event.type !== 'ocpg-updated') continue;
      const { agent, step } = event;
      this.addOcpg(live.has(agent) ? (live.get(agent) ?? null) : before.ocpgs.get(agent), 1);
      live.set(agent, event.ocpg);
      this.addOcpg(event.ocpg, -1);
      if (this.leadsToGoal(event, before, moved.goals[agent])) continue;
      const message = `the OCPG of agent ${agent} does not lead from its cell to its goal`;
      violations.push({ kind: 'flow', step, agents: [agent], cell: [before.x[agent], before.y[agent]], message });
    }
    if (this.unevenEdges > 0) violations.push(this.takeImbalance(moved.step));
    return violations;
  }

  /** Reads the propagation that `addOcpg` has just made. */
  private leadsToGoal({ agent, ocpg }: OcpgUpdated, before: State, goal: number): boolean {
    if (ocpg === null) return true;
    const { cells, cellCount } = this.flow;
    for (let i = 0; i < cellCount; i++) if ((ocpg.exits[i] === 0) !== (cells[i] === goal)) return false;
    return cellCount > 0 && ocpg.start === cellOfAgent(this.grid, before, agent);
  }

  /** Reports the first uneven edge and starts afresh, so that one fault is reported once. */
  private takeImbalance(step: number): Violation {
    const edge = this.surplus.findIndex((amount) => amount !== 0);
    const cell = coordinatesOf(this.grid, edge >> 2);
    const message =
      `the flow field differs from the sum of the OCPGs on ${this.unevenEdges} edges, ` +
      `first by ${this.surplus[edge] / FLOW_UNIT} going ${DIRECTION_NAMES[edge & 3]} from (${cell})`;
    this.surplus.fill(0);
    this.unevenEdges = 0;
    return { kind: 'flow', step, agents: [], cell, message };
  }

  private addOcpg(ocpg: Ocpg | null, sign: number): void {
    if (ocpg !== null && this.flow.propagate(ocpg)) this.add(this.flow, this.flow.edgeCount, sign);
  }

  private add({ edges, amounts }: EdgeAmounts, count: number, sign: number): void {
    const { surplus } = this;
    for (let i = 0; i < count; i++) {
      const edge = edges[i];
      const wasUneven = surplus[edge] !== 0;
      surplus[edge] += sign * amounts[i];
      this.unevenEdges += +(surplus[edge] !== 0) - +wasUneven;
    }
  }
}
