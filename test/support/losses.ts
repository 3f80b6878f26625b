import { cellOfAgent, initialState } from '../../src/events/state.js';
import { distancesTo } from '../../src/planners/toolkit.js';

/** Lost time in the four-way model, straight from its definition: a flood for each goal, and a look at each step. */
export function plainLosses(instance, frames) {
  const { grid } = instance;
  const floods = new Map();
  const losses = [];
  let before = initialState(instance);
  for (const { events, state } of frames) {
    for (let agent = 0; agent < state.x.length; agent++) {
      const assigned = events.findLast((event) => event.type === 'task-assigned' && event.agent === agent);
      const goal = assigned?.errands[0] ?? before.goals[agent];
      if (goal < 0) continue;
      if (!floods.has(goal)) floods.set(goal, distancesTo(grid, goal));
      const [cell, next] = [before, state].map((poses) => cellOfAgent(grid, poses, agent));
      const lost = 1 + floods.get(goal)[next] - floods.get(goal)[cell];
      if (lost > 0 && !(cell === goal && next === goal)) losses.push({ agent, step: state.step, cell, lost });
    }
    before = state;
  }
  return losses;
}
