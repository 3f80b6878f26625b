import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EVENT_TYPES, isGuidance } from '../../src/events/events.js';
import { reduce } from '../../src/events/reducer.js';
import { initialState, withoutGuidance } from '../../src/events/state.js';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { Auditor } from '../../src/replay/audit/auditor.js';
import { packIntegers, unpackIntegers } from '../../src/replay/codec/varints.js';
import { withLog } from '../../src/replay/open-log.js';
import { createRun } from '../../src/runs/run.js';
import { scratchFolder } from '../support/command.js';
import { anyInstance, gridOf, instanceOf, plainJson, plainState, runToEnd } from '../support/instances.js';

test('the replayed state equals the live state at every step, in order or by seeking', async () => {
  const log = join(scratchFolder(), 'run.lmapf');
  await fc.assert(
    fc.asyncProperty(anyInstance(), fc.constantFrom('full', 'moves'), async (instance, record) => {
      const { frames } = await runToEnd(instance, {
        planner: 'ptfo-s-re',
        refine: 1,
        steps: record === 'full' ? 110 : 510,
        log,
        record,
      });
      const live = frames.map(({ state, events }) => ({
        state: plainJson(plainState(record === 'full' ? state : withoutGuidance(state, instance.grid))),
        events: plainJson(events.filter((event) => record === 'full' || !isGuidance(event))),
      }));
      await withLog(log, async (reader) => {
        const replayed = [];
        for await (const { state, events } of reader.frames()) {
          replayed.push({ state: plainJson(plainState(state)), events: plainJson(events) });
        }
        expect(replayed).toEqual(live);
        for (const step of [1, 100, 101, live.length - 10, live.length]) {
          expect(plainState(await reader.stateAt(step))).toEqual(JSON.parse(live[step - 1].state));
        }
      });
    }),
    { numRuns: 10 },
  );
});

test('reducing never changes an earlier state or event', async () => {
  await fc.assert(
    fc.asyncProperty(anyInstance(), async (instance) => {
      const run = createRun(instance, { planner: 'ptfo-s-re', steps: 25, threads: 1 });
      const seen = [];
      const picture = ({ state, events }) => plainJson([plainState(state), events]);
      run.frames$.subscribe((frame) => seen.push([frame, picture(frame)]));
      await run.start();
      let state = initialState(instance);
      for (const [frame] of seen) {
        // One event at a time must give what the batch gave.
        state = frame.events.reduce((before, event) => reduce(before, [event]), state);
        expect(plainState(state)).toEqual(plainState(frame.state));
        expect([frame.state, frame.events, ...frame.events].every(Object.isFrozen)).toBe(true);
      }
      for (const [frame, then] of seen) expect(picture(frame)).toBe(then);
    }),
    { numRuns: 25 },
  );
});

test('events come in one order, and two subscribers share one run', async () => {
  const run = createRun(builtInInstance(), { steps: 30 });
  const [first, second] = [[], []];
  run.events$.subscribe((event) => first.push(event));
  run.events$.subscribe((event) => second.push(event));
  const [summary, again] = await Promise.all([run.start(), run.start()]);
  expect(again).toBe(summary);
  expect(first.every((event, index) => event === second[index])).toBe(true);
  expect(first.filter((event) => event.type === 'task-finished')).toHaveLength(summary.tasksFinished);
  const order = first.map(({ step, type }) => step * 100 + EVENT_TYPES.indexOf(type));
  expect(order).toEqual(order.toSorted((a, b) => a - b));
});

test('integers survive packing', () => {
  fc.assert(
    fc.property(fc.int32Array(), fc.boolean(), (values, asGaps) => {
      expect(unpackIntegers(packIntegers(values, asGaps), 'values', asGaps)).toEqual(values);
    }),
  );
});

describe('the task rules', () => {
  // Each agent has a corridor to itself, cells 0 to 4 and 10 to 14.
  const corridors = gridOf('.....', '@@@@@', '.....');
  const assignments = async (goals, rule, steps) => {
    const { frames } = await runToEnd(instanceOf(corridors, [0, 10], goals, rule), { steps });
    const events = frames.flatMap((frame) => frame.events).filter((event) => event.type === 'task-assigned');
    return events.map(({ step, agent, errands }) => `${step}:${agent}>${errands}`).join(' ');
  };

  test('roundrobin gives each agent every nth line, for ever', async () => {
    expect(await assignments([1, 13, 2, 10], { kind: 'roundrobin' }, 4)).toBe('1:0>1 1:1>13 2:0>2 3:0>1 4:0>2 4:1>10');
  });

  test('roundrobin_fixed runs out', async () => {
    expect(await assignments([1, 13, 2], { kind: 'roundrobin_fixed' }, 9)).toBe('1:0>1 1:1>13 2:0>2');
  });

  test('greedy gives the next line to whoever is free', async () => {
    expect(await assignments([4, 11, 12, 13], { kind: 'greedy' }, 9)).toBe('1:0>4 1:1>11 2:1>12 3:1>13');
  });

  test('the pool gives the nearest task in reach, and refills', async () => {
    expect(await assignments([4, 14, 2, 1], { kind: 'pool', poolSize: 3 }, 3)).toBe('1:0>2 1:1>14 3:0>1');
  });

  test("a goal on the agent's own cell counts after a step there", async () => {
    const { frames } = await runToEnd(instanceOf(corridors, [0], [0]), { steps: 3 });
    expect(frames.map(({ state }) => state.tasksFinished)).toEqual([1, 2, 3]);
  });
});

describe('the audit', () => {
  const instance = builtInInstance(40);
  const header = { instance, source: { kind: 'import', format: 'test', claimedTasks: null }, record: 'full' };

  test.each([
    ['task-assigned', 'task', (event) => [{ ...event, errands: [0] }]],
    ['task-assigned', 'task', () => []],
    ['task-finished', 'task', (event) => [event, { ...event, agent: (event.agent + 1) % 40 }]],
    ['task-finished', 'task', () => []],
    ['flow-delta', 'flow', (event) => [{ ...event, amounts: event.amounts.with(0, event.amounts[0] + 1) }]],
    ['ocpg-updated', 'flow', () => []],
    ['ocpg-updated', 'flow', (event) => [{ ...event, ocpg: { start: event.ocpg.start, exits: [0] } }]],
    ['moves', 'jump', (event) => [{ ...event, actions: event.actions.with(3, 8), jumps: [3, 0, 0] }]],
  ])('finds a changed %s event as a %s violation (case %#)', async (type, kind, change) => {
    const { frames } = await runToEnd(instance, { steps: 40 });
    const victim = frames.flatMap((frame) => frame.events).find((event) => event.step > 10 && event.type === type);
    const auditor = new Auditor(header, initialState(instance));
    for (const { events } of frames)
      auditor.step(events.flatMap((event) => (event === victim ? change(event) : event)));
    const { valid, violations } = auditor.report();
    expect(valid).toBe(false);
    expect(violations[0]).toMatchObject({ kind, step: victim.step });
  });

  test('finds an agent that starts elsewhere', () => {
    const moved = initialState({
      ...instance,
      starts: instance.starts.with(0, instance.starts[1]).with(1, instance.starts[0]),
    });
    const { violations } = new Auditor(header, moved).report();
    expect(violations.map(({ kind, agents }) => `${kind} ${agents}`)).toEqual(['start 0', 'start 1']);
  });
});
