// Stands in for `node:module` in the library. Kernels, workers and parsers are all found through `createRequire`, from
// a module's own place, which a user's bundler changes.
import { createRequire as createAnyRequire } from 'node:module';

export function createRequire(url) {
  try {
    const require = createAnyRequire(url);
    require.resolve('#dist/workers/module-host.js');
    return require;
  } catch (cause) {
    throw new Error(
      'lmapf cannot be bundled, since it loads files from its own package; mark it as external (esbuild: --external:lmapf)',
      { cause },
    );
  }
}
