export const Exit = { fine: 0, checkFailed: 1, badInput: 2, interrupted: 130 } as const;

/** Text from files and planners may hold escape sequences, which must not reach the terminal as commands. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

export function printWarning(message: string): void {
  print(`lmapf: warning: ${message}`, process.stderr);
}

export function printError(message: string): void {
  print(`lmapf: ${message}`, process.stderr);
}

/** Labels and values in two columns. */
export function formatFacts(facts: readonly (readonly [label: string, value: string | number])[]): string {
  const width = Math.max(...facts.map(([label]) => label.length));
  return facts.map(([label, value]) => `${label.padEnd(width)}  ${value}`).join('\n');
}

/**
 * Runs `work` with a signal that the first Ctrl-C aborts. A second one ends the process. Neither is seen while `work`
 * holds the thread, as a built-in planner does for a whole step.
 */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let firstAt = 0;
  const interrupt = (): void => {
    // `npx` passes on a signal that the terminal has already delivered, so a quick echo is not a second Ctrl-C.
    if (controller.signal.aborted && Date.now() - firstAt > 1000) process.exit(Exit.interrupted);
    firstAt ||= Date.now();
    controller.abort();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
