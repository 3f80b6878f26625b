import { type Command, InvalidArgumentError } from 'commander';
import { lazily, positiveWholeNumber, wholeNumber, withJsonFlag } from '../arguments.js';
import { withMapFlags } from './map-flags.js';

export function defineDebugging(program: Command): void {
  withJsonFlag(program.command('diff'))
    .description('find the first event on which two logs differ')
    .argument('<log-a>')
    .argument('<log-b>')
    .option('--moves', 'compare only moves and tasks, not guidance')
    .action(lazily(() => import('../commands/diff.js')));

  withJsonFlag(program.command('inspect'))
    .description('summarise a log and find its jams, or tell the story of one step, agent, task or cell')
    .argument('<log>')
    .option('--step <t>', 'one step; with --agent or --cell, what that step held for it', wholeNumber)
    .option('--agent <a>', 'one agent', wholeNumber)
    .option('--task <k>', 'one task', wholeNumber)
    .option('--cell <x,y>', 'one cell, by column and row', point)
    .option('--from <step>', 'the first step to look at', wholeNumber)
    .option('--to <step>', 'the last step to look at', wholeNumber)
    .option('--capacity', "work out the floor's capacity with care, however long it takes")
    .action(lazily(() => import('../commands/inspect.js')));

  withJsonFlag(withMapFlags(program.command('capacity')))
    .description('estimate the most that any planner could finish, and find the bottlenecks, without a run')
    .argument('<instance>', 'anything that run takes')
    .option('--agents <n>', "team size, in place of the instance's", positiveWholeNumber)
    .option('--seed <s>', 'seed of the starts and goals that the file does not give (default: 0)', wholeNumber)
    .option('-o, --output <file.svg>', 'draw the bottlenecks, dead ends and bridges')
    .action(lazily(() => import('../commands/capacity.js')));

  const golden = program.command('golden').description('regression-test planners against recorded logs');
  const withCases = (name: string): Command =>
    withJsonFlag(golden.command(name))
      .argument('<dir>', 'a folder of NAME.case.json files, or one of them')
      .option('--threads <n>', 'threads to use; never changes the result (default: all cores)', positiveWholeNumber);
  withCases('check')
    .description('run each case and compare it with its golden log')
    .option('--keep <dir>', "write each failing case's new log to this folder")
    .action(lazily(async () => ({ execute: (await import('../commands/golden.js')).check })));
  withCases('update')
    .description('run each case and record its golden log')
    .action(lazily(async () => ({ execute: (await import('../commands/golden.js')).update })));
}

function point(text: string): [x: number, y: number] {
  const match = /^\(?(\d{1,9}) *, *(\d{1,9})\)?$/.exec(text);
  if (match === null) throw new InvalidArgumentError('It must be a column and a row, such as 12,7.');
  return [Number(match[1]), Number(match[2])];
}
