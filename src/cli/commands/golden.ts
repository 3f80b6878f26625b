import { type GoldenMode, type GoldenOptions, runGolden, tally } from '../../runs/golden/golden.js';
import type { JsonFlag } from '../arguments.js';
import { Exit, interruptibly, print, printError, printJson, printWarning } from '../terminal.js';

type GoldenFlags = JsonFlag & Pick<GoldenOptions, 'threads' | 'keep'>;

export function check(path: string, flags: GoldenFlags): Promise<number> {
  return execute('check', path, flags);
}

export function update(path: string, flags: GoldenFlags): Promise<number> {
  return execute('update', path, flags);
}

function execute(mode: GoldenMode, path: string, { json, threads, keep }: GoldenFlags): Promise<number> {
  return interruptibly(async (signal) => {
    const result = await runGolden(mode, path, {
      threads,
      keep,
      signal,
      warn: printWarning,
      onCase: ({ report }) => json || print(report),
    });
    if (json) printJson({ passed: result.passed, cases: result.cases });
    else print(tally(result.cases));
    if (!signal.aborted) return result.passed ? Exit.fine : Exit.checkFailed;
    printError('interrupted');
    return Exit.interrupted;
  });
}
