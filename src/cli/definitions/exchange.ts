import { type Command, Option } from 'commander';
import { lazily, positiveWholeNumber, wholeNumber, withJsonFlag } from '../arguments.js';
import { withMapFlags } from './map-flags.js';

const SOLUTIONS = 'LoRR JSON, mapf-visualizer text, arrow paths, MAPF Tracker CSV, a YAML schedule or RHCR paths';

export function defineExchange(program: Command): void {
  withJsonFlag(withSolutionFlags(program.command('audit')))
    .description("recheck every move, task and flow of a log, or of another program's solution")
    .argument('<file>', `a log; or ${SOLUTIONS}`)
    .action(lazily(() => import('../commands/audit.js')));

  withJsonFlag(withSolutionFlags(program.command('import')))
    .description("audit another program's solution and write it as a log, valid or not")
    .argument('<solution>', SOLUTIONS)
    .requiredOption('--log <file>', 'the log to write')
    .action(lazily(() => import('../commands/import.js')));

  withJsonFlag(program.command('export'))
    .description('write a log for PlanViz, mapf-visualizer, jq or a spreadsheet')
    .argument('<log>')
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['lorr', 'visualizer', 'ndjson', 'csv'])
        .makeOptionMandatory(),
    )
    .requiredOption('-o, --output <file>', 'the file to write, or - for stdout')
    .option('--from <step>', "begin with the state after this step (default: the log's first)", wholeNumber)
    .option('--to <step>', "end with this step (default: the log's last)", wholeNumber)
    .addOption(verticalOption('planviz'))
    .action(lazily(() => import('../commands/export.js')));

  withJsonFlag(withMapFlags(program.command('generate')))
    .description('write a seeded instance')
    .argument('<kind>', 'sortation, warehouse, room, random, or the path of your own map')
    .requiredOption('-o, --output <dir>', 'the folder to write')
    .option('--width <n>', 'columns (default: 64)', positiveWholeNumber)
    .option('--height <n>', 'rows (default: 32)', positiveWholeNumber)
    .option('--agents <n>', 'team size (default: an eighth of the free cells, up to 1000)', positiveWholeNumber)
    .option('--tasks <n>', 'lines in the task file (default: 50 an agent)', positiveWholeNumber)
    .option('--seed <s>', 'seed of the map, starts and goals', wholeNumber, 0)
    .option('--force', 'replace files that differ')
    .action(lazily(() => import('../commands/generate.js')));
}

function withSolutionFlags(command: Command): Command {
  return withMapFlags(command)
    .option('--instance <file>', "the solution's instance: checks starts and tasks as well as moves")
    .option('--map <file>', "the solution's map: checks only moves")
    .option('--agents <n>', "team size, in place of the instance's", positiveWholeNumber)
    .option('--seed <s>', 'seed of the starts and goals, where the instance is a bare map', wholeNumber)
    .addOption(
      new Option('--tasks <reading>', 'how to read the paths (default: as they show)').choices([
        'one-shot',
        'lifelong',
      ]),
    )
    .addOption(
      new Option('--at-goal <rule>', 'what a one-shot agent does when its path ends (default: stay)').choices([
        'stay',
        'vanish',
      ]),
    )
    .addOption(verticalOption('the one that fits'));
}

function verticalOption(byDefault: string): Option {
  const meaning = `U in four-way LoRR paths: planviz is row + 1, natural is row - 1 (default: ${byDefault})`;
  return new Option('--vertical <sense>', meaning).choices(['planviz', 'natural']);
}
