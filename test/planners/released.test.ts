import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generateMap, populate } from '../../src/formats/generate-instance.js';
import { createRun } from '../../src/runs/run.js';
import { ROOT } from '../support/environment.js';

// What the golden logs leave out: batches and districts on a large map, a crowd, dead ends, and the task pool.
const random = populate('random', generateMap('random', 24, 24, 3), { agents: 330, seed: 2 });
const CASES = {
  large: [populate('large', generateMap('warehouse', 160, 90, 0), { agents: 700, seed: 0 }), 25],
  crowded: [random, 150],
  pool: [{ ...random, starts: random.starts.slice(0, 60), rule: { kind: 'pool', poolSize: 90 } }, 80],
};

// Never regenerated: users' golden logs depend on these moves.
const DIGESTS = JSON.parse(readFileSync(join(ROOT, 'fixtures/released-digests.json'), 'utf8'));

test.each(Object.keys(DIGESTS))('%s moves as it did when it was released', async (planner) => {
  const digests = {};
  for (const [name, [instance, steps]] of Object.entries(CASES)) {
    digests[name] = (await createRun(instance, { planner, steps, seed: 5, threads: 1 }).start()).digest;
  }
  expect(digests).toEqual(DIGESTS[planner]);
});
