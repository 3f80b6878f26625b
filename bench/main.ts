// `npm run bench -- [benchmarks] [options]`. See docs/performance.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { positiveWholeNumber } from '../src/cli/arguments.js';
import { generateMap, populate } from '../src/formats/generate-instance.js';
import { writeInstance } from '../src/formats/write-instance.js';
import { benchKernels } from './kernels.js';
import { benchLnsParts } from './lns-parts.js';
import { benchOverhead } from './overhead.js';
import { benchRuns, benchScaling, benchThreads } from './processes.js';
import { benchAgents, benchCells } from './sizes.js';

const BENCHMARKS = {
  kernels: benchKernels,
  runs: benchRuns,
  overhead: benchOverhead,
  scaling: benchScaling,
  threads: benchThreads,
  cells: benchCells,
  agents: benchAgents,
  'lns-parts': benchLnsParts,
};

const program = new Command('npm run bench --')
  .argument('[benchmarks...]', Object.keys(BENCHMARKS).join(', '), ['kernels', 'runs'])
  .option('--instance <file>', 'a LoRR instance (default: a generated warehouse with 2,000 agents)')
  .option('--steps <n>', 'steps of each run', positiveWholeNumber, 500)
  .option('--planners <names>', 'our planners, with commas between', 'pibt,tfo,ptfo')
  .option('--peer <binary>', 'a LoRR start-kit program to time beside them')
  .option('--threads <n>', 'threads of our runs (default: all cores)', positiveWholeNumber)
  .option('--repeat <n>', 'runs of each command, of which the median counts', positiveWholeNumber, 1)
  .parse();

const folder = mkdtempSync(join(tmpdir(), 'lmapf-bench-'));
try {
  const flags = program.opts();
  const map = generateMap('warehouse', 160, 90, 0);
  const instance =
    flags.instance ??
    (await writeInstance(folder, populate('warehouse', map, { agents: 2000, seed: 0 }), map.rows, false));
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`);
  for (const name of program.processedArgs[0]) {
    if (!(name in BENCHMARKS)) program.error(`unknown benchmark ${name}`);
    console.log(`\n${name}`);
    await BENCHMARKS[name]({ ...flags, instance, folder, planners: flags.planners.split(',') });
  }
} finally {
  rmSync(folder, { recursive: true });
}
