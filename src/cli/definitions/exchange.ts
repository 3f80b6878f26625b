import type { Command } from 'commander';
import { lazily, positiveWholeNumber, wholeNumber, withJsonFlag } from '../arguments.js';

export function defineExchange(program: Command): void {
  withJsonFlag(program.command('audit'))
    .description('recheck every move, task and flow')
    .argument('<log>')
    .action(lazily(() => import('../commands/audit.js')));

  withJsonFlag(program.command('generate'))
    .description('write a seeded instance')
    .argument('<kind>', 'sortation, warehouse, room, random, or the path of your own .map')
    .requiredOption('-o, --output <dir>', 'the folder to write')
    .option('--width <n>', 'columns (default: 64)', positiveWholeNumber)
    .option('--height <n>', 'rows (default: 32)', positiveWholeNumber)
    .option('--agents <n>', 'team size (default: one to eight free cells, up to 1000)', positiveWholeNumber)
    .option('--tasks <n>', 'lines in the task file (default: 50 an agent)', positiveWholeNumber)
    .option('--seed <s>', 'seed of the map, starts and goals', wholeNumber, 0)
    .option('--force', 'replace files that differ')
    .action(lazily(() => import('../commands/generate.js')));
}
