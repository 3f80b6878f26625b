import { initialState } from '../src/events/state.js';
import { loadInstance } from '../src/formats/load-instance.js';
import { paperTrafficCost } from '../src/planners/guidance/traffic.js';
import { WINDOW_VARIANTS } from '../src/planners/variants.js';
import type { WindowOptions } from '../src/planners/window-parts.js';
import { WindowPlanner } from '../src/planners/window-planner.js';
import { UNLIMITED } from '../src/simulation/budgets.js';
import { Simulation } from '../src/simulation/simulation.js';
import { contextFor, rounded, type Setup } from './setup.js';

const VARIANTS: Record<string, Partial<WindowOptions> & { effort?: number }> = {
  'all parts': {},
  'no repairs': { effort: 0 },
  'one round of repairs': { effort: 1 },
  'no lanes': { lanes: false },
  'no observed waits': { observedWaits: false },
  'no queue term': { queues: false },
  'no refreshes': { refreshes: false },
  'Eq. (1) as the flow terms': { trafficCost: paperTrafficCost },
};

/** Tasks finished by `ptfo-lns` with one part left out, as the mean over `--repeat` seeds. */
export async function benchLnsParts(setup: Setup): Promise<void> {
  const instance = loadInstance(setup.instance);
  const rows: Record<string, { tasks: number; 'change %': number }> = {};
  for (const [name, { effort = null, ...parts }] of Object.entries(VARIANTS)) {
    let total = 0;
    for (let seed = 0; seed < setup.repeat; seed++) {
      const context = { ...contextFor(instance, setup.threads), seed, effort };
      const planner = new WindowPlanner(context, { ...WINDOW_VARIANTS['ptfo-lns'], ...parts });
      let state = initialState(instance);
      const simulation = new Simulation(instance, state, planner, UNLIMITED);
      while (state.step < setup.steps) ({ state } = await simulation.step());
      total += state.tasksFinished;
      await planner.close();
    }
    const tasks = Math.round(total / setup.repeat);
    rows[name] = { tasks, 'change %': rounded(100 * (tasks / (rows['all parts']?.tasks ?? tasks) - 1), 1) };
  }
  console.table(rows);
}
