// Vega and its dozens of packages become one file, loaded only when a sweep draws its report.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const { metafile } = await build({
  entryPoints: ['src/sweep/report/vega.bundle.ts'],
  outfile: 'dist/charts/vega.js',
  bundle: true,
  minify: true,
  metafile: true,
  // Vega's browser entries look for no native canvas and open no files.
  platform: 'browser',
  format: 'esm',
  target: 'node20',
  banner: { js: '// Bundles the packages listed, with their licences, in LICENSES.txt.' },
});

const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
writeFileSync(
  'dist/charts/LICENSES.txt',
  [...new Set(packages)]
    .sort()
    .map(noticeOf)
    .join(`\n${'-'.repeat(80)}\n\n`),
);

function noticeOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[sc]e/i.test(file));
  if (licence === undefined) throw new Error(`${name} is bundled but has no licence file`);
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8')}`;
}
