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
import {
  expectArray,
  expectInteger,
  expectMap,
  expectSmallBytes,
  expectText,
  expectThat,
  expectWithin,
} from './expect.js';
import { packIntegers, unpackIntegers } from './varints.js';

export interface Snapshot {
  readonly state: State;
  /** The run's digest up to this state, so that a seek need not read what came before. */
  readonly digest: string;
}

export function encodeSnapshot({ state, digest }: Snapshot): unknown {
  return {
    step: state.step,
    digest,
    x: packIntegers(state.x),
    y: packIntegers(state.y),
    headings: state.headings && asBytes(state.headings),
    tasks: encodeHeldTasks(state),
    finishedBy: packIntegers(state.finishedBy),
    pool: state.pool.map((task) => [task.id, task.errands]),
    tasksReleased: state.tasksReleased,
    tasksAssigned: state.tasksAssigned,
    tasksFinished: state.tasksFinished,
    rejectedSteps: state.rejectedSteps,
    ocpgs: encodeOcpgs(state),
    flow: encodeEdgeAmounts(state.flow.toSparse()),
    // Left out until there are any, so that other logs keep their bytes.
    ...(state.holds && {
      heldUntil: packIntegers(state.holds.until),
      brokenUntil: packIntegers(state.holds.brokenUntil),
    }),
  };
}

function encodeHeldTasks({ x, tasks, step }: State): Uint8Array {
  const numbers: number[] = [];
  for (let agent = 0; agent < x.length; agent++) {
    const held = tasks.get(agent);
    if (held === null) numbers.push(0);
    else {
      const { errands } = held;
      numbers.push(errands.length, held.id, held.errandsDone, step - held.assignedStep);
      for (let i = 0; i < errands.length; i++) numbers.push(errands[i]);
    }
  }
  return packIntegers(new Int32Array(numbers));
}

function encodeOcpgs({ x, ocpgs }: State): unknown[] {
  const rows: unknown[] = [];
  for (let agent = 0; agent < x.length; agent++) {
    const ocpg = ocpgs.get(agent);
    if (ocpg !== null) rows.push([agent, ocpg.start, asBytes(ocpg.exits)]);
  }
  return rows;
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
    headings: fields.headings === null ? null : expectSmallBytes(fields.headings, 'headings', bounds.agents, 3).slice(),
    tasks: AgentTable.of(held),
    goals: new Int32Array(held.map(goalOf)),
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
    holds:
      fields.heldUntil === undefined
        ? null
        : Object.freeze({ until: column('heldUntil'), brokenUntil: column('brokenUntil') }),
    ocpgs: AgentTable.of(decodeOcpgs(fields.ocpgs, bounds)),
    flow: flow.edges.length > 0 ? noFlow.plus(flow) : noFlow,
  };
  return { state: Object.freeze(state), digest: decodeDigest(fields.digest) };
}

export function decodeDigest(value: unknown): string {
  const digest = expectText(value, 'the digest');
  expectThat(/^[0-9a-f]{64}$/.test(digest), 'the digest is not a SHA-256');
  return digest;
}

function decodeOcpgs(value: unknown, bounds: Bounds): (Ocpg | null)[] {
  const ocpgs = new Array<Ocpg | null>(bounds.agents).fill(null);
  for (const item of expectArray(value, 'ocpgs')) {
    const row = expectArray(item, 'an OCPG');
    ocpgs[expectInteger(row[0], 'an agent', 0, bounds.agents - 1)] = decodeOcpg(row[1], row[2], bounds);
  }
  return ocpgs;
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
