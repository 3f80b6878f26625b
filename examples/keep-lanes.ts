// PIBT on true distances, with ties broken by one-way lanes. Run it with: lmapf run --planner keep-lanes.ts
import { createPibt, distancesTo, type PlannerFactory } from 'lmapf/planner';

// Below 1, so it only ever decides between cells that are equally far from the goal.
const WRONG_WAY = 0.5;

const factory: PlannerFactory = (context) => {
  const { grid } = context;
  const pibt = createPibt(context);
  const tables = new Map<number, Float32Array>();

  function distance(cell: number, goal: number): number {
    if (!tables.has(goal)) tables.set(goal, distancesTo(grid, goal));
    return (tables.get(goal) as Float32Array)[cell];
  }

  // Even rows run east and odd rows west. Even columns run south and odd columns north.
  function isWrongWay(from: number, to: number): boolean {
    const lane = Math.abs(to - from) === 1 ? Math.floor(from / grid.width) : from % grid.width;
    return lane % 2 === 0 ? to < from : to > from;
  }

  return {
    plan: (view) =>
      pibt.step(view, (agent, cell) => {
        const here = view.positions[agent];
        const goal = view.goals[agent];
        if (goal < 0) return cell === here ? 0 : 1;
        return distance(cell, goal) + (isWrongWay(here, cell) ? WRONG_WAY : 0);
      }),
  };
};

export default factory;
