// Bundles the browser page with its dependencies, so that it works offline, and gathers their licences beside it.
import { copyFileSync } from 'node:fs';
import { build } from 'esbuild';
import { writeLicences } from '../licences.mjs';

const { metafile } = await build({
  entryPoints: [
    { in: 'src/viewer/main.ts', out: 'viewer' },
    { in: 'src/viewer/viewer.css', out: 'viewer' },
    { in: 'src/viewer/scan/scanner.ts', out: 'scanner' },
  ],
  outdir: 'dist/viewer',
  bundle: true,
  minify: true,
  metafile: true,
  platform: 'browser',
  format: 'esm',
  target: 'es2022',
  banner: { js: '/*! Bundles third-party code: see licences.txt beside this file. */' },
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
});

copyFileSync('src/viewer/index.html', 'dist/viewer/index.html');

writeLicences('dist/viewer/licences.txt', metafile);
