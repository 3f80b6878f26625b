import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shrinkLog } from '../../src/stress/index.js';
import { lmapf, scratchFolder } from '../support/command.js';
import { DATA, needsData, ROOT } from '../support/environment.js';
import { beforeStep, plant } from './planted.js';

test("ptfo's gridlock on MR23-I-04 comes down to a few agents", async (context) => {
  needsData(context);
  const output = scratchFolder();
  const log = join(output, 'run.lmapf');
  const instance = join(DATA, 'benchmarks/lorr/2023/random.domain/MR23-I-04.json');
  lmapf(['run', instance, '--planner', 'ptfo', '--steps', 500, '--log', log]);
  const { findings } = await shrinkLog(log, { output });
  expect(findings).toMatchObject([{ kind: 'stall' }]);
  expect(findings[0].agents).toBeLessThanOrEqual(6);
});

test("a module's crash in a warehouse comes down to the two agents that cause it, once the module is named", () => {
  const cwd = scratchFolder();
  const isHeadOn = 'view.positions.some((cell, a) => view.goals[a] !== cell && view.goals.includes(cell))';
  const flags = plant(cwd, beforeStep('crash', `if (view.step > 5 && ${isHeadOn}) throw new Error("in the way");`));
  expect(lmapf(['run', ...flags, '--log', 'run.lmapf'], { cwd }).status).toBe(1);
  expect(lmapf(['shrink', 'run.lmapf', '-o', 'found'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--planner'),
  });
  const { status, json } = lmapf(['shrink', 'run.lmapf', ...flags, '-o', 'found', '--json'], { cwd });
  expect([status, json.findings]).toMatchObject([1, [{ kind: 'crash', agents: 2 }]]);
  expect(json.findings[0].freeCells).toBeLessThanOrEqual(20);
  expect(json.findings[0].message).toContain('in the way');
});

test('the log of a killed run is read as far as it goes', () => {
  const log = join(ROOT, 'fixtures/format-1/unclosed.lmapf');
  const { status, stdout } = lmapf(['shrink', log, '-o', scratchFolder()]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('step 105 does not happen again')]);
});

test('a sound run has nothing to shrink', () => {
  const log = join(ROOT, 'fixtures/golden/pibt.lmapf');
  const { status, stdout } = lmapf(['shrink', log, '-o', scratchFolder()]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('nothing to shrink')]);
});
