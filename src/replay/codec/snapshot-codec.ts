import type { Ocpg } from '../../domain/ocpg.js';
import { AgentTable } from '../../events/agent-table.js';
import { FlowField } from '../../events/flow-field.js';
import { goalOf, type HeldTask, type State } from '../../events/state.js';
import {
  asBytes,
  type Bounds,
  decodeEdgeAmounts,
  decodeErrands,
  decodeOcpg,
  encodeEdgeAmounts,
} from './event-codec.js';
import { expectArray, expectBytes, expectInteger, expectMap, expectText, expectThat, expectWithin } from './expect.js';
import { packIntegers, unpackIntegers } from './varints.js';

export interface Snapshot {
  readonly state: State;
  /** The run's digest up to this state, so that a seek need not read what came before. */
  readonly digest: string;
}

export function encodeSnapshot({ state, digest }: Snapshot): unknown {
  const tasks: number[] = [];
  const ocpgs: unknown[] = [];
  for (let agent = 0; agent < state.x.length; agent++) {
    const held = state.tasks.get(agent);
    if (held === null) tasks.push(0);
    else {
      tasks.push(held.errands.length, held.id, held.errandsDone, state.step - held.assignedStep);
      for (const errand of held.errands) tasks.push(errand);
    }
    const ocpg = state.ocpgs.get(agent);
    if (ocpg !== null) ocpgs.push([agent, ocpg.start, asBytes(ocpg.exits)]);
  }
  return {
    step: state.step,
    digest,
    x: packIntegers(state.x),
    y: packIntegers(state.y),
    headings: state.headings && asBytes(state.headings),
    tasks: packIntegers(Int32Array.from(tasks)),
    finishedBy: packIntegers(state.finishedBy),
    pool: state.pool.map((task) => [task.id, task.errands]),
    tasksReleased: state.tasksReleased,
    tasksAssigned: state.tasksAssigned,
    tasksFinished: state.tasksFinished,
    rejectedSteps: state.rejectedSteps,
    ocpgs,
    flow: encodeEdgeAmounts(state.flow.toSparse()),
  };
}

export function decodeSnapshot(value: unknown, bounds: Bounds): Snapshot {
  const fields = expectMap(value, 'a snapshot');
  const count = (name: string): number => expectInteger(fields[name], name);
  const column = (name: string): Int32Array => {
    const values = unpackIntegers(fields[name], name);
    expectThat(values.length === bounds.agents, `${name} does not have one entry for each agent`);
    return values;
  };
  const step = count('step');
  const held = decodeHeldTasks(unpackIntegers(fields.tasks, 'tasks'), step, bounds);
  const [edges, amounts] = expectArray(fields.flow, 'flow');
  const flow = decodeEdgeAmounts(edges, amounts, bounds);
  const noFlow = FlowField.empty(bounds.cells);
  const state: State = {
    step,
    x: column('x'),
    y: column('y'),
    headings:
      fields.headings === null
        ? null
        : expectWithin(expectBytes(fields.headings, 'headings', bounds.agents).slice(), 'headings', 0, 3),
    tasks: AgentTable.empty<HeldTask>(bounds.agents).with(held.entries()),
    goals: Int32Array.from(held, goalOf),
    finishedBy: expectWithin(column('finishedBy'), 'finishedBy', 0, step),
    pool: Object.freeze(
      expectArray(fields.pool, 'pool').map((item) => {
        const [id, errands] = expectArray(item, 'a task');
        return Object.freeze({ id: expectInteger(id, 'a task'), errands: decodeErrands(errands, bounds) });
      }),
    ),
    tasksReleased: count('tasksReleased'),
    tasksAssigned: count('tasksAssigned'),
    tasksFinished: count('tasksFinished'),
    rejectedSteps: count('rejectedSteps'),
    ocpgs: AgentTable.empty<Ocpg>(bounds.agents).with(
      expectArray(fields.ocpgs, 'ocpgs').map((item) => {
        const [agent, start, exits] = expectArray(item, 'an OCPG');
        return [expectInteger(agent, 'an agent', 0, bounds.agents - 1), decodeOcpg(start, exits, bounds)];
      }),
    ),
    flow: flow.edges.length > 0 ? noFlow.plus(flow) : noFlow,
  };
  return { state: Object.freeze(state), digest: decodeDigest(fields.digest) };
}

export function decodeDigest(value: unknown): string {
  const digest = expectText(value, 'the digest');
  expectThat(/^[0-9a-f]{64}$/.test(digest), 'the digest is not a SHA-256');
  return digest;
}

function decodeHeldTasks(numbers: Int32Array, step: number, bounds: Bounds): (HeldTask | null)[] {
  let at = 0;
  const next = (min = 0, max?: number): number => expectInteger(numbers[at++], "a held task's field", min, max);
  const held: (HeldTask | null)[] = [];
  while (held.length < bounds.agents) {
    const errandCount = next();
    if (errandCount === 0) {
      held.push(null);
      continue;
    }
    const id = next();
    const errandsDone = next();
    const assignedStep = step - next(0, step);
    const errands: number[] = [];
    while (errands.length < errandCount) errands.push(next(0, bounds.cells - 1));
    held.push(Object.freeze({ id, errands: Object.freeze(errands), errandsDone, assignedStep }));
  }
  return held;
}
