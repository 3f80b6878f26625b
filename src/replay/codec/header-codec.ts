import type { Instance, TaskRule } from '../../domain/instance.js';
import { LIMITS } from '../../domain/limits.js';
import { ACTION_MODELS, RUN_STATUSES, type RunSettings } from '../../domain/settings.js';
import type { LogHeader, LogIndex, LogSource } from '../log-types.js';
import { asBytes, decodeViolations, encodeViolation } from './event-codec.js';
import {
  expectArray,
  expectInteger,
  expectMap,
  expectNumberOrNull,
  expectOneOf,
  expectSmallBytes,
  expectText,
  expectThat,
  expectWithin,
} from './expect.js';
import { decodeDisruptions, encodeDisruptions } from './hold-codec.js';
import { decodeDigest } from './snapshot-codec.js';
import { decodeTerms, encodeTerms } from './terms-codec.js';
import { packIntegers, unpackIntegers } from './varints.js';

// Every map is spelt out here, in one order, because key order changes a log's bytes.

export function encodeHeader({ instance, source, record }: LogHeader): unknown {
  return { instance: encodeInstance(instance), source: encodeSource(source), record };
}

export function decodeHeader(value: unknown): LogHeader {
  const { instance: packed, source, record } = expectMap(value, 'the header');
  const instance = decodeInstance(packed);
  return {
    instance,
    source: decodeSource(source, instance.starts.length),
    record: expectOneOf(record, 'record', ['full', 'moves']),
  };
}

export function encodeInstance({ name, grid, starts, tasks, rule }: Instance): unknown {
  return {
    name,
    width: grid.width,
    height: grid.height,
    blocked: asBytes(grid.blocked),
    starts: packIntegers(starts),
    taskOffsets: packIntegers(tasks.offsets, true),
    errands: packIntegers(tasks.errands),
    rule: rule.kind,
    poolSize: rule.kind === 'pool' ? rule.poolSize : null,
  };
}

export function decodeInstance(value: unknown): Instance {
  const fields = expectMap(value, 'the instance');
  const width = expectInteger(fields.width, 'width', 1, LIMITS.cells);
  const height = expectInteger(fields.height, 'height', 1, Math.floor(LIMITS.cells / width));
  const cells = width * height;
  const blocked = expectSmallBytes(fields.blocked, 'blocked', cells, 1).slice();
  const starts = expectWithin(unpackIntegers(fields.starts, 'starts'), 'starts', 0, cells - 1);
  expectInteger(starts.length, 'the team size', 1, LIMITS.agents);
  const errands = expectWithin(unpackIntegers(fields.errands, 'errands'), 'errands', 0, cells - 1);
  const offsets = unpackIntegers(fields.taskOffsets, 'taskOffsets', true);
  expectThat(offsets[0] === 0 && offsets[offsets.length - 1] === errands.length, 'tasks and errands do not match');
  for (let line = 1; line < offsets.length; line++) expectThat(offsets[line] > offsets[line - 1], 'a task is empty');

  const kind = expectOneOf(fields.rule, 'rule', ['roundrobin', 'roundrobin_fixed', 'greedy', 'pool', 'unknown']);
  const rule: TaskRule =
    kind === 'pool' ? { kind, poolSize: expectInteger(fields.poolSize, 'poolSize', 0, LIMITS.tasks) } : { kind };
  const name = expectText(fields.name, 'name');
  return { name, grid: { width, height, blocked }, starts, tasks: { offsets, errands }, rule };
}

function encodeSource(source: LogSource): unknown {
  if (source.kind === 'import') return { kind: source.kind, ...encodeTerms(source) };
  const { planner, plannerKind, steps, seed, refine, effort, timeLimitMs, onConflict } = source.settings;
  const { revision, model, allowStarvation } = source.settings;
  return {
    ...{ kind: source.kind, planner, plannerKind, steps, seed, refine, effort, timeLimitMs, onConflict },
    // Left out at their defaults, so that a run that uses none of them keeps its bytes.
    ...(revision !== null && { revision }),
    ...(model !== 'four-way' && { model }),
    ...(allowStarvation && { allowStarvation }),
    ...encodeDisruptions(source.settings),
  };
}

function decodeSource(value: unknown, agents: number): LogSource {
  const fields = expectMap(value, 'the source');
  if (expectOneOf(fields.kind, "the source's kind", ['run', 'import']) === 'import') {
    return { kind: 'import', ...decodeTerms(fields, agents) };
  }
  const settings: RunSettings = {
    planner: expectText(fields.planner, 'planner'),
    plannerKind: expectOneOf(fields.plannerKind, 'plannerKind', ['built-in', 'module', 'command']),
    revision: expectNumberOrNull(fields.revision ?? null, 'revision'),
    model: expectOneOf(fields.model ?? 'four-way', 'model', ACTION_MODELS),
    allowStarvation: fields.allowStarvation === true,
    steps: expectInteger(fields.steps, 'steps', 0, LIMITS.steps),
    seed: expectInteger(fields.seed, 'seed', 0, Number.MAX_SAFE_INTEGER),
    refine: expectNumberOrNull(fields.refine, 'refine'),
    effort: expectNumberOrNull(fields.effort, 'effort'),
    timeLimitMs: expectNumberOrNull(fields.timeLimitMs, 'timeLimitMs'),
    onConflict: expectOneOf(fields.onConflict, 'onConflict', ['stop', 'wait']),
    ...decodeDisruptions(fields, agents),
  };
  return { kind: 'run', settings };
}

export function encodeIndex({ outcome, snapshots }: LogIndex): unknown {
  const { status, steps, tasksFinished, digest, findings } = outcome;
  return {
    status,
    steps,
    tasksFinished,
    digest,
    findings: findings.map(encodeViolation),
    snapshots: snapshots.map(({ step, offset }) => [step, offset]),
  };
}

export function decodeIndex(value: unknown): LogIndex {
  const fields = expectMap(value, 'the index');
  return {
    outcome: {
      status: expectOneOf(fields.status, 'status', RUN_STATUSES),
      steps: expectInteger(fields.steps, 'steps'),
      tasksFinished: expectInteger(fields.tasksFinished, 'tasksFinished'),
      digest: decodeDigest(fields.digest),
      findings: decodeViolations(fields.findings),
    },
    snapshots: expectArray(fields.snapshots, 'snapshots').map((item) => {
      const [step, offset] = expectArray(item, 'an index entry');
      return {
        step: expectInteger(step, "a snapshot's step"),
        offset: expectInteger(offset, "a snapshot's offset", 0, Number.MAX_SAFE_INTEGER),
      };
    }),
  };
}
