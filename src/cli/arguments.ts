import { type Command, InvalidArgumentError } from 'commander';
import { PLANNER_NAMES } from '../planners/names.js';
import type { PlannerOptions } from '../runs/options.js';

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function positiveWholeNumber(text: string): number {
  if (!/^0*[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

export function decimalNumber(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)$/.test(text)) throw new InvalidArgumentError('It must be a number from 0.');
  return Number(text);
}

export interface JsonFlag {
  readonly json?: boolean;
}

export interface PlannerFlags {
  readonly planner?: string;
  readonly plannerCmd?: string;
  readonly plannerTimeout?: number;
  readonly threads?: number;
  readonly memory?: number;
}

export function withJsonFlag(command: Command): Command {
  return command.option('--json', 'print the result as one JSON object');
}

export function withPlannerFlags(command: Command, defaultTimeout = '30000'): Command {
  return command
    .option('--planner <name|file>', `${PLANNER_NAMES.join(', ')}, or a .js or .ts module`)
    .option('--planner-cmd <cmd>', 'a program that speaks the line protocol')
    .option(
      '--planner-timeout <ms>',
      `when a user's planner counts as hung (default: ${defaultTimeout})`,
      positiveWholeNumber,
    )
    .option('--threads <n>', 'threads to use; never changes the result (default: all cores)', positiveWholeNumber)
    .option('--memory <mb>', 'memory budget (default: 90% of what is free)', positiveWholeNumber);
}

export function plannerOptionsOf(flags: PlannerFlags): PlannerOptions {
  const { planner, plannerCmd, threads } = flags;
  return { planner, plannerCmd, threads, plannerTimeoutMs: flags.plannerTimeout, memoryMb: flags.memory };
}

/** An action whose code loads only when its command is used. The handler's result is the exit code. */
export function lazily<Arguments extends unknown[]>(
  load: () => Promise<{ execute(...given: Arguments): Promise<number> }>,
): (...given: Arguments) => Promise<void> {
  return async (...given) => {
    process.exitCode = await (await load()).execute(...given);
  };
}
