import { type Command, InvalidArgumentError, Option } from 'commander';
import { ACTION_MODELS } from '../../domain/settings.js';
import {
  decimalNumber,
  lazily,
  positiveWholeNumber,
  wholeNumber,
  withJsonFlag,
  withPlannerFlags,
} from '../arguments.js';
import { withMapFlags } from './map-flags.js';

const HOST_HELP = 'the address to listen on (default: 127.0.0.1, this machine only)';

export function defineRunning(program: Command): void {
  withJsonFlag(withMapFlags(withPlannerFlags(program.command('run'))))
    .description('run a planner (default: ptfo) on an instance')
    .argument(
      '[instance]',
      'a LoRR .json, a MovingAI .scen, or a map as .map, .yaml, .png or .csv (default: a small built-in warehouse)',
    )
    .option('--steps <n>', 'steps to run (default: 500)', wholeNumber)
    .option('--seed <s>', 'seed of every random choice (default: 0)', wholeNumber)
    .option('--agents <n>', "team size, in place of the instance's", positiveWholeNumber)
    .addOption(new Option('--model <model>', 'how agents move (default: four-way)').choices(ACTION_MODELS))
    .option('--allow-starvation', 'let the planner leave some agents and tasks waiting for good')
    .option('--delay <chance:min-max>', 'hold each agent with this chance a step, for min to max steps, as in 0.01:1-4')
    .option(
      '--breakdown <agent@from-to>',
      'stop an agent for these steps, or for good without "to"; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--fail-on-stall', 'stop with exit 1 when agents get no nearer their goals')
    .option('--log <file>', 'write the run to this log')
    .addOption(new Option('--record <level>', 'what the log keeps (default: full)').choices(['full', 'moves']))
    .option(
      '--refine <n>',
      'guide updates a step, for the -re planners (default: 50), ptfo-lns and ptfo-plus',
      wholeNumber,
    )
    .option(
      '--effort <e>',
      'rounds of repairs a step, for ptfo-lns and ptfo-plus (default: by team size)',
      decimalNumber,
    )
    .option('--time-limit <ms>', 'wall-clock budget for each step', decimalNumber)
    .addOption(
      new Option('--on-conflict <what>', 'after an invalid proposal (default: stop)').choices(['stop', 'wait']),
    )
    .option('--from <log>', 'branch from a logged state, in place of an instance')
    .option('--at <step>', "the step to branch at (default: the log's last)", wholeNumber)
    .addOption(
      new Option('--serve [port]', 'serve the live page, /events and /metrics').preset('8641').argParser(portNumber),
    )
    .option('--host <address>', HOST_HELP, hostName)
    .option('--pace <ms>', 'the least time that a step takes, for watching', decimalNumber)
    .option('--ndjson <file|->', 'stream the events as JSON lines; - is stdout')
    .action(lazily(() => import('../commands/run.js')));

  withJsonFlag(withPlannerFlags(program.command('replay')))
    .description("rebuild a run's state from its log")
    .argument('<log>')
    .option('--to <step>', 'seek to this step', wholeNumber)
    .option('--rerun', 'plan the run again and compare it with the log')
    .action(lazily(() => import('../commands/replay.js')));

  program
    .command('view')
    .description('watch a log in the browser, or two in step')
    .argument('<log>')
    .argument('[other]', 'a second log, to compare with the first')
    .option('--port <port>', 'the port to listen on (default: 8640, or any free one)', portNumber)
    .option('--host <address>', HOST_HELP, hostName)
    .action(lazily(() => import('../commands/view.js')));
}

function portNumber(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('It must be a port from 0 to 65535. Name files before this option.');
}

function hostName(text: string): string {
  // Node takes an empty host to mean every interface, which an unset shell variable must not bring about.
  if (text.trim() === '') throw new InvalidArgumentError('It must be a host name or an IP address.');
  return text;
}
