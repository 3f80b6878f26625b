import { type Command, InvalidArgumentError, Option } from 'commander';
import { ACTION_MODELS } from '../../domain/settings.js';
import { FINDING_KINDS } from '../../stress/kinds.js';
import { lazily, positiveWholeNumber, wholeNumber, withJsonFlag, withPlannerFlags } from '../arguments.js';

export function defineStressing(program: Command): void {
  const finding = (name: string): Command =>
    withJsonFlag(withPlannerFlags(program.command(name), '5000, and more on large instances')).requiredOption(
      '-o, --output <dir>',
      'the folder for the findings; nothing in it is replaced',
    );

  finding('stress')
    .description('search for small instances that break a planner (default: ptfo)')
    .option('--against <name|file>', 'also look for instances where this planner finishes far more tasks')
    .option('--seed <s>', 'seed of the search (default: 0)', wholeNumber)
    .option('--runs <n>', 'instances to try (default: up to 600, or 120 for a command)', positiveWholeNumber)
    .option(
      '--duration <seconds>',
      'search for this long, with no limit on the runs unless one is given',
      positiveWholeNumber,
    )
    .addOption(
      new Option('--model <model>', 'only this one (default: each that the planner declares)').choices(ACTION_MODELS),
    )
    .option('--delays', 'delay agents and break them down in some runs (default: if the planner declares delays)')
    .option('--no-delays', 'in no run')
    .option('--allow-starvation', 'count only a stall of the whole fleet')
    .option('--ignore <kinds>', `what not to look for, with commas between: ${FINDING_KINDS.join(', ')}`, kinds)
    .action(lazily(async () => ({ execute: (await import('../commands/stress.js')).stress })));

  finding('shrink')
    .description('cut the failure in a log down to a small case')
    .argument('<log>')
    .action(lazily(async () => ({ execute: (await import('../commands/stress.js')).shrink })));
}

function kinds(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => FINDING_KINDS.some((kind) => kind === name))) return [...earlier, ...names];
  throw new InvalidArgumentError(`The kinds are ${FINDING_KINDS.join(', ')}.`);
}
