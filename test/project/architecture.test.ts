import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/environment.js';

const SOURCE = join(ROOT, 'src');

const MAY_IMPORT = {
  domain: [],
  events: ['domain'],
  planners: ['domain', 'events'],
  replay: ['domain', 'events'],
  simulation: ['domain', 'events', 'planners'],
  formats: ['domain', 'events'],
  capacity: ['domain'],
};

/** Within `planners`, a folder may import only those before it. The files beside the folders put them together. */
const PLANNER_FOLDERS = ['threads', 'core', 'search', 'guidance', 'window', 'lifelong', 'schedule'];

function sourcesIn(layer) {
  return readdirSync(join(SOURCE, layer), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => ({ path: join(SOURCE, layer, name), text: readFileSync(join(SOURCE, layer, name), 'utf8') }));
}

/** Each imported file's path from `src`, in parts. */
function importsOf(layer) {
  return sourcesIn(layer).flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) =>
      relative(SOURCE, join(dirname(path), target)).split(sep),
    ),
  );
}

test.each(Object.keys(MAY_IMPORT))('%s imports only the layers below it', (layer) => {
  const imported = importsOf(layer).map(([top]) => top);
  expect([layer, ...MAY_IMPORT[layer]]).toEqual(expect.arrayContaining([...new Set(imported)]));
});

test('the folders of planners import one way', () => {
  const entries = readdirSync(join(SOURCE, 'planners')).filter((name) => !name.endsWith('.ts'));
  expect(entries.sort()).toEqual(PLANNER_FOLDERS.toSorted());
  for (const [place, folder] of PLANNER_FOLDERS.entries()) {
    const imported = importsOf(`planners/${folder}`).flatMap(([top, next]) => (top === 'planners' ? [next] : []));
    expect(PLANNER_FOLDERS.slice(0, place + 1), folder).toEqual(expect.arrayContaining([...new Set(imported)]));
  }
});

test.each(['domain', 'events', 'planners', 'replay', 'formats', 'capacity'])(
  '%s reads no clock and no Math.random',
  (layer) => {
    const offenders = sourcesIn(layer).filter(({ text }) => /Math\.random|\bDate\b|performance\.|hrtime/.test(text));
    expect(offenders.map(({ path }) => path)).toEqual([]);
  },
);

test('domain, events and the log reader bundle for a browser', async () => {
  const entryPoints = [...sourcesIn('domain'), ...sourcesIn('events')].map(({ path }) => path);
  entryPoints.push(join(SOURCE, 'replay/log-reader.ts'));
  const { errors } = await build({ entryPoints, bundle: true, platform: 'browser', write: false, outdir: 'unused' });
  expect(errors).toEqual([]);
});
