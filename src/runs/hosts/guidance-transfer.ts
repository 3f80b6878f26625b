// A module's guidance crosses to the driver in the log's own encoding, and is audited before it becomes events.
import { NO_CELL } from '../../domain/grid.js';
import type { Instance } from '../../domain/instance.js';
import { reduce } from '../../events/reducer.js';
import { initialState, type State } from '../../events/state.js';
import type { GuidanceChanges, StepView } from '../../planners/core/planner.js';
import { FlowAudit } from '../../replay/audit/flow-audit.js';
import { boundsOf, decodeEdgeAmounts, decodeOcpg, encodeEdgeAmounts } from '../../replay/codec/event-codec.js';
import { expectArray, expectInteger, expectMap, expectThat, MalformedError } from '../../replay/codec/expect.js';
import { pack, unpack } from '../../replay/codec/msgpack.js';
import { guidanceEvents } from '../../simulation/proposal-events.js';
import { Fault } from './planner-process.js';
import { requireIntegers } from './protocol.js';

export function packGuidance(guidance: unknown): string {
  return asFault(() => {
    const { ocpgs, flowDelta } = expectMap(guidance, 'guidance');
    const { edges, amounts } = expectMap(flowDelta, 'guidance.flowDelta');
    const rows = Array.from(expectArray(ocpgs, 'guidance.ocpgs'), (entry) => {
      const [given, ocpg] = expectArray(entry, 'an entry of guidance.ocpgs');
      const agent = expectInteger(given, "an OCPG's agent");
      if (ocpg === null) return [agent];
      const { start, exits } = expectMap(ocpg, 'an OCPG');
      const bytes = exits instanceof Uint8Array ? exits : Uint8Array.from(requireIntegers(exits, 'exits'));
      return [agent, expectInteger(start, "an OCPG's start"), bytes];
    });
    const delta = { edges: requireIntegers(edges, 'edges'), amounts: requireIntegers(amounts, 'amounts') };
    return Buffer.from(pack([rows, ...encodeEdgeAmounts(delta)])).toString('base64');
  });
}

/** Lets through only guidance that `audit` would pass. */
export class GuidanceReceiver {
  private state: State;
  private readonly audit: FlowAudit;

  constructor(private readonly instance: Instance) {
    this.state = initialState(instance);
    this.audit = new FlowAudit(instance.grid, this.state);
  }

  receive(packed: string, view: StepView, assignment?: ArrayLike<number>): GuidanceChanges {
    const { step, positions } = view;
    const goals = assignment === undefined ? view.goals : goalsUnder(assignment, view);
    return asFault(() => {
      const changes = this.unpack(packed);
      const events = guidanceEvents(step, changes);
      const { width } = this.instance.grid;
      const cells = new Int32Array(positions);
      const [x, y] = [cells.map((cell) => cell % width), cells.map((cell) => cell / width)];
      const shown = { ...this.state, step, x, y, goals };
      const [violation] = this.audit.check(shown, shown, { events, state: shown });
      expectThat(violation === undefined, violation?.message);
      this.state = reduce(this.state, events);
      return changes;
    });
  }

  private unpack(packed: string): GuidanceChanges {
    const bounds = boundsOf(this.instance);
    const [rows, edges, amounts] = expectArray(unpack(new Uint8Array(Buffer.from(packed, 'base64'))), 'guidance');
    const flowDelta = decodeEdgeAmounts(edges, amounts, bounds);
    for (let i = 1; i < flowDelta.edges.length; i++) {
      expectThat(flowDelta.edges[i] > flowDelta.edges[i - 1], 'the edges do not ascend');
    }
    const ocpgs = expectArray(rows, 'guidance.ocpgs').map((row) => {
      const [agent, start, exits] = expectArray(row, 'an OCPG');
      const ocpg = exits === undefined ? null : decodeOcpg(start, exits, bounds);
      return [expectInteger(agent, "an OCPG's agent", 0, bounds.agents - 1), ocpg] as const;
    });
    return { ocpgs, flowDelta };
  }
}

function goalsUnder(assignment: ArrayLike<number>, { goals, tasks, pool }: StepView): Int32Array {
  const goalOfTask = new Map(pool?.map(({ id, errands }) => [id, errands[0]]));
  for (let agent = 0; agent < goals.length; agent++) {
    const held = tasks?.get(agent);
    if (held) goalOfTask.set(held.id, goals[agent]);
  }
  return Int32Array.from(assignment, (id) => goalOfTask.get(id) ?? NO_CELL);
}

function asFault<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof MalformedError ? new Fault(`gave malformed guidance: ${error.message}`) : error;
  }
}
