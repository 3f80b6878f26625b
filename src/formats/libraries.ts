import { createRequire } from 'node:module';

interface Libraries {
  'csv-parse/sync': typeof import('csv-parse/sync');
  'js-yaml': typeof import('js-yaml');
  pngjs: typeof import('pngjs');
}

/**
 * Loads a parser when a file needs it. Not `import()`, since `loadInstance` is synchronous.
 * @internal
 */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return createRequire(import.meta.url)(name);
}
