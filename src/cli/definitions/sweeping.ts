import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Shard } from '../../sweep/jobs.js';
import { lazily, positiveWholeNumber, withJsonFlag } from '../arguments.js';

export function defineSweeping(program: Command): void {
  withJsonFlag(withPoolFlags(program.command('sweep')))
    .description('run a grid of instances, planners and seeds, and draw the report')
    .argument('<spec>', 'a JSON file: instances, planners, seeds, steps')
    .requiredOption('-o, --output <dir>', 'the folder of results; runs that it holds are not repeated')
    .option('--baseline <dir>', "an earlier sweep's folder, for paired changes")
    .option('--against <planner>', 'pair every planner with this one, in the baseline or else in this sweep')
    .option('--shard <i/n>', 'run only part i of n, from 1', shard)
    .option('--merge <dir...>', "take finished runs from other sweeps' folders")
    .addOption(
      new Option('--logs <which>', 'keep the logs of all runs, or of those that fail or stall').choices(['all', 'bad']),
    )
    .option('--report-only', 'run nothing; write the results that there are')
    .option('--redis <url>', 'leave the runs to `lmapf worker` processes')
    .action(lazily(() => import('../commands/sweep.js')));

  withPoolFlags(program.command('worker'))
    .description("take sweeps' runs from Redis until stopped")
    .requiredOption('--redis <url>', 'such as redis://host:6379; a password goes in LMAPF_REDIS_PASSWORD')
    .option('--planner <file...>', 'modules that it may run, besides the built-in planners')
    .option('--planner-cmd <cmd...>', 'commands that it may run, spelt as in the spec')
    .option('--lock <seconds>', 'how long after it falls silent its runs go to another worker', lockSeconds, 15)
    .action(lazily(() => import('../commands/worker.js')));
}

function withPoolFlags(command: Command): Command {
  return command
    .option('--jobs <n>', 'the most runs at once (default: the cores there are)', positiveWholeNumber)
    .option('--memory <mb>', 'memory for all runs together (default: 90% of what is free)', positiveWholeNumber);
}

function shard(text: string): Shard {
  const [index, count] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count) throw new InvalidArgumentError('It must be I/N with I from 1 to N, such as 2/8.');
  return { index, count };
}

function lockSeconds(text: string): number {
  const seconds = positiveWholeNumber(text);
  if (seconds > 86_400) throw new InvalidArgumentError('It must be at most 86400, a day.');
  return seconds;
}
