import { type Command, Option } from 'commander';
import {
  decimalNumber,
  lazily,
  positiveWholeNumber,
  wholeNumber,
  withJsonFlag,
  withPlannerFlags,
} from '../arguments.js';

export function defineRunning(program: Command): void {
  withJsonFlag(withPlannerFlags(program.command('run')))
    .description('run a planner (default: ptfo) on an instance')
    .argument('[instance]', 'a LoRR instance .json (default: a small built-in warehouse)')
    .option('--steps <n>', 'steps to run (default: 500)', wholeNumber)
    .option('--seed <s>', 'seed of every random choice (default: 0)', wholeNumber)
    .option('--agents <n>', "team size, in place of the instance's", positiveWholeNumber)
    .option('--log <file>', 'write the run to this log')
    .addOption(new Option('--record <level>', 'what the log keeps (default: full)').choices(['full', 'moves']))
    .option('--refine <n>', 'guide updates a step, for the -re planners (default: 50)', wholeNumber)
    .option('--effort <e>', 'how hard ptfo-lns repairs its plan', decimalNumber)
    .option('--time-limit <ms>', 'wall-clock budget for each step', decimalNumber)
    .addOption(
      new Option('--on-conflict <what>', 'after an invalid proposal (default: stop)').choices(['stop', 'wait']),
    )
    .option('--from <log>', 'branch from a logged state, in place of an instance')
    .option('--at <step>', "the step to branch at (default: the log's last)", wholeNumber)
    .action(lazily(() => import('../commands/run.js')));

  withJsonFlag(withPlannerFlags(program.command('replay')))
    .description("rebuild a run's state from its log")
    .argument('<log>')
    .option('--to <step>', 'seek to this step', wholeNumber)
    .option('--rerun', 'plan the run again and compare it with the log')
    .action(lazily(() => import('../commands/replay.js')));
}
