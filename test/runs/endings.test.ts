import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { map, merge } from 'rxjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { builtInInstance } from '../../src/formats/generate-instance.js';
import { GuidedPibt } from '../../src/planners/guided-pibt.js';
import { withLog } from '../../src/replay/open-log.js';
import { RunDriver } from '../../src/runs/run.js';
import { scratchFolder } from '../support/command.js';

function beforeEachPlan(act) {
  const { plan } = GuidedPibt.prototype;
  const spy = vi.spyOn(GuidedPibt.prototype, 'plan').mockImplementation(function (view) {
    act(view);
    return plan.call(this, view);
  });
  onTestFinished(() => spy.mockRestore());
}

test('a signal during a long first step ends the run after that step', async () => {
  const stop = new AbortController();
  process.once('SIGUSR2', () => stop.abort());
  beforeEachPlan(({ step }) => {
    if (step === 1) process.kill(process.pid, 'SIGUSR2');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
  });
  // The command starts its run from an I/O callback too.
  await stat('.');
  const summary = await new RunDriver(builtInInstance(5), { steps: 5, signal: stop.signal }).start();
  expect(summary).toMatchObject({ status: 'interrupted', steps: 1 });
});

test('a built-in planner that throws is named as the cause, and its log is closed', async () => {
  const log = join(scratchFolder(), 'run.lmapf');
  beforeEachPlan(({ step }) => {
    if (step === 3) throw new RangeError('Array buffer allocation failed');
  });
  const summary = await new RunDriver(builtInInstance(5), { steps: 5, log }).start();
  expect(summary.error).toBe('planner ptfo failed at step 3: it threw RangeError: Array buffer allocation failed');
  expect(await withLog(log, async ({ outcome }) => outcome)).toMatchObject({ status: 'planner-failed', steps: 2 });
});

test.for([
  ['a subscriber', (run, fail) => run.frames$.subscribe(({ state }) => state.step === 3 && fail()), 3],
  [
    'an operator',
    (run, fail) =>
      merge(run.events$)
        .pipe(map(({ step }) => step === 3 && fail()))
        .subscribe(),
    3,
  ],
  ['a handler of the end', (run, fail) => run.frames$.subscribe({ complete: fail }), 5],
])('%s that throws fails start(), with the log closed and the others completed', async ([, subscribe, steps]) => {
  const log = join(scratchFolder(), 'run.lmapf');
  const run = new RunDriver(builtInInstance(5), { steps: 5, log });
  const error = new Error('mine');
  subscribe(run, () => {
    throw error;
  });
  const other = { next: vi.fn(), complete: vi.fn() };
  run.frames$.subscribe(other);
  await expect(run.start()).rejects.toBe(error);
  expect([other.next.mock.calls.length, other.complete.mock.calls.length]).toEqual([steps, 1]);
  const status = steps < 5 ? 'interrupted' : 'finished';
  expect(await withLog(log, async ({ outcome }) => outcome)).toMatchObject({ status, steps });
});
