// Bundles our own modules, so that an import does not spend its time opening files. Dependencies stay outside.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const workers = readdirSync('src', { recursive: true })
  .filter((path) => path.endsWith('.worker.ts'))
  .map((path) => [`workers/${basename(path, '.worker.ts')}`, join('src', path)]);

const ownRequire = {
  name: 'own-require',
  setup({ onResolve }) {
    const path = join(import.meta.dirname, 'own-require.mjs');
    // Workers are never bundled by a user, since nothing imports them.
    onResolve({ filter: /^node:module$/ }, ({ importer }) =>
      importer === path || importer.endsWith('.worker.ts') ? undefined : { path },
    );
  },
};

await build({
  entryPoints: {
    index: 'src/index.ts',
    planner: 'src/planner.ts',
    stress: 'src/stress/index.ts',
    ...Object.fromEntries(workers),
  },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  plugins: [ownRequire],
});
