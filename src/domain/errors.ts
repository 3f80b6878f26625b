/** Bad usage or input. The message names the cause and, where there is one, the `file:line`. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The planner threw, exited, hung, outgrew its memory or answered with something that is not a proposal. */
export class PlannerError extends Error {
  override readonly name: string = 'PlannerError';
}

/** A log is cut short or corrupt. Everything up to `lastGoodStep` (null: nothing) was read whole. */
export class DamagedLogError extends Error {
  override readonly name: string = 'DamagedLogError';

  constructor(
    message: string,
    readonly lastGoodStep: number | null,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A system error's cause in words: "no such file or directory" for "ENOENT: no such file or directory, open 'x'". */
export function describeSystemError(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
