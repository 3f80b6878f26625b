import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ACTION_NAMES } from '../../src/domain/actions.js';
import { EVENT_TYPES } from '../../src/events/events.js';
import { ROOT } from '../support/environment.js';
import { followGuide } from '../support/guides.js';

const PAGES = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

function proseOf(page) {
  return readFileSync(join(ROOT, page), 'utf8').replace(/```.*?```/gs, '');
}

/** Each link within the project, as its path from the root and its anchor. */
function linksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
    path: path === '' ? page : join(dirname(page), path),
    anchor,
  }));
}

function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test.for(['README.md', ...PAGES])('every link in %s leads somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ path, anchor }) => !existsSync(join(ROOT, path)) || (anchor !== '' && !anchorsOf(path).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('every page is one step from the README', () => {
  const linked = linksOf('README.md').map(({ path }) => path);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});

test('the page on events has every type in order, and every action', () => {
  const page = proseOf('docs/events.md');
  const [table] = /^\| Type .*?\n\n/ms.exec(page);
  expect([...table.matchAll(/^\| `([a-z-]+)`/gm)].map(([, type]) => type)).toEqual(EVENT_TYPES);
  expect(ACTION_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test('the guide to your own floor works as printed', () => {
  const { status, stdout } = followGuide('own-floor.md');
  expect(status).toBe(0);
  expect(stdout.match(/^stall +none$/gm)).toHaveLength(2);
  expect(stdout).toContain('4 finished, 0 failed');
});
