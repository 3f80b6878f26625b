// Times reading the largest public instance, and auditing, importing and exporting the largest public solution.
// Usage: node bench/formats.mjs, after a build. LMAPF_DATA names the folder of public data.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { loadInstance } from '../dist/index.js';

const root = resolve(import.meta.dirname, '..');
const data = resolve(process.env.LMAPF_DATA ?? join(root, '../shared'), 'benchmarks');
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

function measure(label, ...args) {
  const startedAt = performance.now();
  const command = ['--import', REPORT_PEAK, join(root, 'dist/cli/main.js'), ...args];
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${label} failed: ${stderr}`);
  const seconds = (performance.now() - startedAt) / 1000;
  const peakMb = Number(stderr.trim().split('\n').at(-1)) / 1024;
  console.log(`${label}: ${seconds.toFixed(1)} s, peak ${peakMb.toFixed(0)} MB`);
}

const startedAt = performance.now();
const { tasks } = loadInstance(join(data, 'paper/warehouse_large_0_8000.json'));
console.log(`load warehouse_large, ${tasks.errands.length} tasks: ${(performance.now() - startedAt).toFixed(0)} ms`);

const folder = mkdtempSync(join(tmpdir(), 'lmapf-'));
try {
  const log = join(folder, 'log');
  const year = join(data, 'lorr/2023');
  const solution = [join(year, 'solutions/MR23-I-02.json.zip'), '--instance', join(year, 'city.domain/MR23-I-02.json')];
  measure('audit MR23-I-02', 'audit', ...solution);
  measure('import it', 'import', ...solution, '--log', log);
  for (const format of ['lorr', 'visualizer', 'ndjson', 'csv']) {
    measure(`export it as ${format}`, 'export', log, '--format', format, '-o', join(folder, 'export'));
  }
} finally {
  rmSync(folder, { recursive: true });
}
