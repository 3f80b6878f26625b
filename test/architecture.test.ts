import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from './support/environment.js';

const SOURCE = join(ROOT, 'src');

const MAY_IMPORT = {
  domain: [],
  events: ['domain'],
  planners: ['domain', 'events'],
  replay: ['domain', 'events'],
  simulation: ['domain', 'events', 'planners'],
  formats: ['domain', 'events'],
};

function sourcesIn(layer) {
  return readdirSync(join(SOURCE, layer), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => ({ path: join(SOURCE, layer, name), text: readFileSync(join(SOURCE, layer, name), 'utf8') }));
}

test.each(Object.keys(MAY_IMPORT))('%s imports only the layers below it', (layer) => {
  const imported = sourcesIn(layer).flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(
      ([, target]) => relative(SOURCE, join(dirname(path), target)).split(sep)[0],
    ),
  );
  expect([layer, ...MAY_IMPORT[layer]]).toEqual(expect.arrayContaining([...new Set(imported)]));
});

test.each(['domain', 'events', 'planners', 'replay', 'formats'])('%s reads no clock and no Math.random', (layer) => {
  const offenders = sourcesIn(layer).filter(({ text }) => /Math\.random|\bDate\b|performance\.|hrtime/.test(text));
  expect(offenders.map(({ path }) => path)).toEqual([]);
});

test('domain, events and the log reader bundle for a browser', async () => {
  const entryPoints = [...sourcesIn('domain'), ...sourcesIn('events')].map(({ path }) => path);
  entryPoints.push(join(SOURCE, 'replay/log-reader.ts'));
  const { errors } = await build({ entryPoints, bundle: true, platform: 'browser', write: false, outdir: 'unused' });
  expect(errors).toEqual([]);
});
