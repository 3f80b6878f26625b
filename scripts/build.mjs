// Bundles our own modules, so that a short command does not spend its time opening files. Dependencies stay outside.
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: {
    index: 'src/index.ts',
    planner: 'src/planner.ts',
    'cli/main': 'src/cli/main.ts',
    'workers/planning': 'src/planners/threads/worker.ts',
  },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  // Left to the constructor, a field starts as undefined and V8 then boxes every number stored in it.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
});

chmodSync('dist/cli/main.js', 0o755);
