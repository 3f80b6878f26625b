import { expect, test } from 'vitest';
import { followGuide } from '../support/guides.js';

test("the guide to jams shows its commands' real output", () => {
  const { page, status, stdout } = followGuide('jams.md');
  expect(status).toBe(0);
  const shown = [...page.matchAll(/```text\n(.*?)\n```/gs)].flatMap(([, block]) => block.split('\n'));
  expect(shown.length).toBeGreaterThan(10);
  expect(stdout.split('\n')).toEqual(expect.arrayContaining(shown));
});
