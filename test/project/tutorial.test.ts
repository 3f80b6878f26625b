import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/environment.js';
import { followGuide } from '../support/guides.js';

test("the tutorial's commands, run as written, catch both slips and print what the page shows", () => {
  const { page, status, stdout, stderr } = followGuide('tutorial.md');
  expect(status, stderr).toBe(0);
  const shown = [...page.matchAll(/```text\n(.*?)```/gs)].map(([, block]) => block);
  expect(shown).toHaveLength(2);
  for (const block of shown) expect(stdout).toContain(block);

  const [, step, agent, was, is] =
    /FAILED.*\n {2}first divergence: step (\d+), agent (\d+).*\n +golden: +(.*)\n +now: +(.*)/.exec(stdout);
  expect(was).not.toBe(is);
  expect(stdout).toMatch(new RegExp(`^agent +${agent}\nstep +${step}\n`, 'm'));
  expect(stdout).toContain(`step ${step}: ${is}`);
  expect(stdout).toMatch(/1 ok\n$/);

  const example = readFileSync(join(ROOT, 'examples/keep-lanes.ts'), 'utf8');
  expect(page).toContain(example.slice(example.indexOf('import')));
});
