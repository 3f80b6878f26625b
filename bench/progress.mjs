// How much nearer their goals agents got, as a share of what they would alone. Usage: node bench/progress.mjs LOG
// It needs a four-way log, and floods the map for each errand of a sample of the team.
import { openLog } from '../dist/index.js';
import { distancesTo } from '../dist/planner.js';

const SAMPLE = 200;

const path = process.argv[2];
if (path === undefined) {
  console.error('usage: node bench/progress.mjs LOG');
  process.exit(2);
}

const log = await openLog(path);
const { grid } = log.header.instance;
const cellOf = (state, agent) => state.y[agent] * grid.width + state.x[agent];
let last = await log.stateAt(log.firstStep);
const team = last.x.length;
const sample = Array.from({ length: Math.min(SAMPLE, team) }, (_, place) => ({
  agent: Math.floor((place * team) / Math.min(SAMPLE, team)),
  goal: -1,
  from: -1,
}));

function gained({ agent, goal, from }, state) {
  if (goal < 0) return 0;
  const distances = distancesTo(grid, goal);
  return distances[from] - distances[cellOf(state, agent)];
}

let progress = 0;
for await (const { state } of log.frames()) {
  for (const errand of sample) {
    if (state.goals[errand.agent] === errand.goal) continue;
    progress += gained(errand, state);
    [errand.goal, errand.from] = [state.goals[errand.agent], cellOf(state, errand.agent)];
  }
  last = state;
}
for (const errand of sample) progress += gained(errand, last);
log.close();
const steps = log.lastStep - log.firstStep;
console.log(`${sample.length} agents over ${steps} steps: ${(progress / sample.length / steps).toFixed(3)}`);
