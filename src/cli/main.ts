#!/usr/bin/env node
import { CommanderError } from 'commander';
import { DamagedLogError, InputError, messageOf } from '../domain/errors.js';
import { buildProgram } from './program.js';
import { Exit, printError } from './terminal.js';

// A reader that has seen enough, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) printError(`cannot write the output: ${error.message}`);
    process.exit(Exit.badInput);
  });
}

buildProgram()
  .parseAsync()
  .catch((error) => {
    process.exitCode = report(error);
  });

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.fine : Exit.badInput;
  if (error instanceof InputError || error instanceof DamagedLogError) {
    printError(error.message);
    return error instanceof InputError ? Exit.badInput : Exit.checkFailed;
  }
  if (process.env.LMAPF_DEBUG) throw error;
  printError(`unexpected failure: ${messageOf(error)} (set LMAPF_DEBUG=1 for the stack trace)`);
  return Exit.checkFailed;
}
