import { Bench } from 'tinybench';
import { MoveChecker } from '../src/domain/move-checker.js';
import { OcpgFlow } from '../src/domain/ocpg.js';
import { permutation, randomStream } from '../src/domain/random.js';
import { isJointMove } from '../src/events/events.js';
import { reduce } from '../src/events/reducer.js';
import type { Frame } from '../src/events/state.js';
import { loadInstance } from '../src/formats/load-instance.js';
import { Pibt } from '../src/planners/core/pibt.js';
import { createBuiltInGuidance } from '../src/planners/variants.js';
import { decodeStep, encodeEvent } from '../src/replay/codec/event-codec.js';
import { pack, unpack } from '../src/replay/codec/msgpack.js';
import { createRun } from '../src/runs/run.js';
import { UNLIMITED } from '../src/simulation/budgets.js';
import { contextFor, rounded, type Setup } from './setup.js';

/** Each kernel by itself, on the traffic and the events of a real `ptfo` run. */
export async function benchKernels(setup: Setup): Promise<void> {
  const instance = loadInstance(setup.instance);
  const { grid } = instance;
  const agents = instance.starts.length;
  const frames: Frame[] = [];
  const run = createRun(instance, { steps: 100 });
  run.frames$.subscribe((frame) => frames.push(frame));
  await run.start();
  const [{ state }, { events }] = frames.slice(-2);

  const [{ graph, fleet, searches }, guidance] = createBuiltInGuidance('ptfo', contextFor(instance, 1));
  fleet.observe({ step: 1, positions: instance.starts, goals: frames[0].state.goals, rejected: [], budget: UNLIMITED });
  guidance.update(UNLIMITED);
  const scores = new Int32Array(agents * 4);
  guidance.score(fleet.nodes, scores);
  const busy = [...fleet.goals.keys()].filter((agent) => fleet.goals[agent] >= 0);
  let agent = 0;
  let turn = 0;
  const search = (): void => {
    agent = busy[turn++ % busy.length];
    searches.start(0, agent);
    searches.finish();
  };
  const buildOcpg = () => searches.ocpg(0, agent, false);
  const ocpgs = busy.slice(0, 200).map(() => {
    search();
    return buildOcpg();
  });
  const flow = new OcpgFlow(grid);
  const pibt = new Pibt(graph, agents, randomStream(0, 'ties'));
  const order = permutation(agents, randomStream(0, 'priorities'));
  const checker = new MoveChecker(grid);
  const move = events.filter(isJointMove)[0];
  const packed = new Uint8Array(pack(events.map(encodeEvent)));

  const bench = new Bench({ time: 500, throws: true })
    .add('search, one task', search)
    .add('OCPG from a search', buildOcpg, { beforeEach: search })
    .add('flow over an OCPG', () => flow.propagate(ocpgs[turn++ % ocpgs.length]))
    .add('PIBT step', () => pibt.step(fleet.nodes, order, scores))
    .add('check a step', () => checker.check(1, state, move))
    .add('reduce a step', () => reduce(state, events))
    .add('encode a step', () => pack(events.map(encodeEvent)))
    .add('decode a step', () => decodeStep(unpack(packed), 1, { agents, cells: grid.blocked.length }));
  bench.runSync();
  console.table(
    bench.tasks.map(({ name, result: { latency } }) => ({
      kernel: name,
      'mean µs': rounded(latency.mean * 1000, 1),
      '± %': rounded(latency.rme, 1),
    })),
  );
  await guidance.close();
}
