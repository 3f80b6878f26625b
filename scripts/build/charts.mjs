// Vega and its dozens of packages become one file, loaded only when a sweep draws its report.
import { build } from 'esbuild';
import { writeLicences } from '../licences.mjs';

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

writeLicences('dist/charts/LICENSES.txt', metafile);
