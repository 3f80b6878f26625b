// The command is one CommonJS file, since finding and linking modules is most of the time of a short command. Each
// module in it still runs only when a command needs it.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { writeLicences } from '../licences.mjs';

/** What nearly every command loads. The rest would only make the file slower to parse. */
const BUNDLED = ['commander', 'immer', 'msgpackr', 'rxjs'];

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });

const { metafile } = await build({
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/main.js',
  bundle: true,
  metafile: true,
  // Not 'node', which would pick the CommonJS build of rxjs, and so all of it.
  platform: 'neutral',
  conditions: ['es2015'],
  external: ['node:*', ...packages.filter((name) => !BUNDLED.includes(name))],
  format: 'cjs',
  target: 'node20',
  legalComments: 'none',
  // Workers and kernels are found through the package's own manifest, which the one written below would hide.
  define: { 'import.meta.url': 'libraryUrl' },
  banner: {
    js: [
      '// Bundles third-party code: see licences.txt beside this file.',
      "'use strict';",
      "const libraryUrl = require('node:url').pathToFileURL(__dirname + '/../index.js').href;",
    ].join('\n'),
  },
});

chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
writeLicences('dist/cli/licences.txt', metafile);
