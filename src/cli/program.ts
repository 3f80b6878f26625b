import { createRequire } from 'node:module';
import { Command } from 'commander';
import { defineDebugging } from './definitions/debugging.js';
import { defineExchange } from './definitions/exchange.js';
import { defineRunning } from './definitions/running.js';
import { defineStressing } from './definitions/stressing.js';
import { defineSweeping } from './definitions/sweeping.js';

/** Every command and flag. Scripts depend on these names, so they are only ever added to. */
export function buildProgram(): Command {
  const program = new Command('lmapf')
    .description('Simulate, replay and audit lifelong multi-agent path finding.')
    .version(createRequire(import.meta.url)('lmapf/package.json').version)
    .showHelpAfterError('(add --help for the usage)')
    .exitOverride();

  for (const define of [defineRunning, defineDebugging, defineStressing, defineExchange, defineSweeping])
    define(program);
  return program;
}
