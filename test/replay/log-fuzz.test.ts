import { expect, test } from 'vitest';
import { randomBelow, randomStream } from '../../src/domain/random.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { pack, unpack } from '../../src/replay/codec/msgpack.js';
import { packIntegers, unpackIntegers } from '../../src/replay/codec/varints.js';
import { diffLogs } from '../../src/replay/diff.js';
import { agentHistory, cellHistory, taskHistory } from '../../src/replay/inspect/histories.js';
import { agentMoment, cellMoment, stepStory } from '../../src/replay/inspect/moments.js';
import { summarise } from '../../src/replay/inspect/summary.js';
import { withLog } from '../../src/replay/open-log.js';
import { replayLog } from '../../src/replay/replay.js';
import { branchPoint } from '../../src/runs/branch.js';
import { rerunLog } from '../../src/runs/rerun.js';
import { RunDriver } from '../../src/runs/run.js';
import { frozenLogs } from '../support/frozen-logs.js';
import { logOf, orRefusal, recordsOf } from '../support/logs.js';

const RUNS = Number(process.env.LMAPF_FUZZ_RUNS ?? 600);
const SEED = Number(process.env.LMAPF_TEST_SEED ?? 1);
const NUMBERS = [0, 1, 2, 3, 5, 7, 8, 9, -1, 100, 255, 4096, 1e6, 2 ** 31 - 1, -(2 ** 31)];
const ODDITIES = [null, true, '', 'pool', 'unknown', 'import', 'moves', [], [[]], {}, 0.5, 2 ** 53, Number.NaN];

/** Changes logs in ways that get past one more layer of checks each: bytes, records, payload bytes, decoded values. */
class Mutator {
  constructor(random) {
    this.below = (bound) => randomBelow(random, bound);
    this.pick = (items) => items[this.below(items.length)];
  }

  log(bytes) {
    if (this.below(10) === 0) return this.bytes(bytes);
    const records = recordsOf(bytes);
    for (let edits = 1 + this.below(2); edits > 0; edits--) {
      const at = this.below(records.length);
      const record = records[at];
      const layer = this.below(12);
      if (layer === 0) records.splice(this.below(records.length), this.below(2), { ...record });
      else if (layer === 1) record[this.pick(['firstStep', 'lastStep', 'rawBytes'])] = this.pick(NUMBERS);
      else if (layer === 2) Object.assign(record, { asIs: true, raw: this.bytes(record.raw) });
      else if (!record.asIs) Object.assign(record, { asIs: true, raw: pack(this.value(unpack(record.raw))).slice() });
    }
    return logOf(records);
  }

  bytes(bytes) {
    const items = [...bytes];
    const at = this.below(items.length + 1);
    const count = this.pick([1, 1, 1, 2, 8, items.length]);
    const fresh = Array.from({ length: this.pick([count, count, 0, 1]) }, () => this.below(this.pick([9, 256])));
    return Uint8Array.from(items.slice(0, at).concat(fresh, items.slice(at + count)));
  }

  value(value) {
    if (this.below(25) === 0) return this.pick([...NUMBERS, ...ODDITIES]);
    if (typeof value === 'number') return this.below(2) ? this.pick(NUMBERS) : value + this.pick([-1, 1]);
    if (value instanceof Uint8Array) {
      if (value.length === 0 || value.at(-1) >= 0x80 || this.below(2)) return this.bytes(value);
      const numbers = unpackIntegers(value, 'a column');
      numbers[this.below(numbers.length)] = this.pick(NUMBERS);
      return packIntegers(numbers);
    }
    if (value === null || typeof value !== 'object') return this.pick([...NUMBERS, ...ODDITIES]);
    const key = this.pick(Object.keys(value));
    if (key === undefined) return [this.pick(NUMBERS), this.pick(NUMBERS), this.pick(NUMBERS)];
    if (Array.isArray(value) && this.below(8) === 0) {
      return value.toSpliced(this.below(value.length), this.below(2), ...(this.below(2) ? [value[key]] : []));
    }
    return Object.assign(value, { [key]: this.value(value[key]) });
  }
}

async function readEveryWay(log, original, mutator) {
  const step = log.firstStep + mutator.below(Math.min(200, log.lastStep - log.firstStep) + 2);
  const uses = [
    () => replayLog(log, step),
    () => withLog(original, (other) => diffLogs(log, other)),
    () => withLog(original, (other) => diffLogs(other, log)),
    () => summarise(log),
    () => stepStory(log, step),
    () => agentMoment(log, 1, step),
    () => cellMoment(log, [1, 0], step),
    () => agentHistory(log, 1),
    () => taskHistory(log, 2),
    () => cellHistory(log, [1, 0]),
  ];
  const planner = { planner: 'pibt', threads: 1 };
  const plannings = [
    () => rerunLog(log, { ...planner, to: Math.min(log.lastStep, log.firstStep + 2) }),
    async () => {
      const { instance, initial } = await branchPoint(log, step);
      return new RunDriver(instance, { ...planner, steps: 2 }, { initial }).start();
    },
  ];
  // A pool of a million tasks is legal, and only slow to plan for.
  if (!(log.header.instance.rule.poolSize > 10_000)) uses.push(...plannings);
  for (const use of uses) await orRefusal(use());
  return { replay: await replayLog(log), audit: await auditLog(log) };
}

test(`${RUNS} mutated logs give only results and clear refusals`, { timeout: 120_000 + RUNS * 200 }, async () => {
  const corpus = frozenLogs();
  let opened = 0;
  for (let run = 0; run < RUNS; run++) {
    const mutator = new Mutator(randomStream(SEED, `fuzz ${run}`));
    const { name, bytes } = mutator.pick(corpus);
    const where = `LMAPF_TEST_SEED=${SEED}, run ${run}, ${name}`;
    const result = await orRefusal(withLog(mutator.log(bytes), (log) => readEveryWay(log, bytes, mutator))).catch(
      (error) => {
        throw new Error(`${where}: ${error.message}`, { cause: error });
      },
    );
    if (result instanceof Error) continue;
    opened++;
    if (result.audit.valid) expect(result.replay.damage, where).toBeNull();
  }
  // A fuzzer whose logs never open would test only the header.
  expect(opened).toBeGreaterThan(RUNS / 3);
});
