// Bundles the browser page with its dependencies, so that it works offline, and gathers their licences beside it.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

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

const packageFolders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
);
const notices = [...new Set(packageFolders)].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (licence === undefined) throw new Error(`${name} is bundled into the viewer but has no licence file`);
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
});
writeFileSync('dist/viewer/licences.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
