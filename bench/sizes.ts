import { join } from 'node:path';
import { generateMap, populate } from '../src/formats/generate-instance.js';
import { writeInstance } from '../src/formats/write-instance.js';
import { ratios, row, runOurs } from './processes.js';
import type { Setup } from './setup.js';

type Size = readonly [side: number, agents: number];

/** Each side gives ten times the cells of the one before. */
const SIDES = [81, 256, 810, 2560];

/** The same team on ever larger random maps. */
export function benchCells(setup: Setup): Promise<void> {
  return compare(
    setup,
    SIDES.map((side) => [side, 1000]),
  );
}

/** Ever larger teams at one density. */
export function benchAgents(setup: Setup): Promise<void> {
  return compare(
    setup,
    SIDES.slice(1).map((side, index) => [side, 1000 * 10 ** index]),
  );
}

/** Each row's ratios are to the row before. */
async function compare(setup: Setup, sizes: readonly Size[]): Promise<void> {
  for (const planner of setup.planners) {
    const rows: Record<string, unknown> = {};
    let before = null;
    for (const [side, agents] of sizes) {
      const map = generateMap('random', side, side, 0);
      const folder = join(setup.folder, `${side}-${agents}`);
      const instance = await writeInstance(folder, populate('random', map, { agents, seed: 0 }), map.rows, false);
      const cost = runOurs({ ...setup, instance }, planner, setup.steps);
      const { tasksFinished } = JSON.parse(cost.stdout);
      rows[`${planner}, ${side} x ${side}, ${agents}`] = {
        ...row(cost, tasksFinished),
        ...(before && ratios(cost, before)),
      };
      before = cost;
    }
    console.table(rows);
  }
}
