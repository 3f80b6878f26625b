// PTFO under another congestion cost. Run it with: lmapf run --planner congestion-cost.ts
import { createPlanner, type PlannerFactory, type TrafficCost } from 'lmapf/planner';

// What traffic adds to an edge's cost, given the agents expected along it, against it and into its far end.
// The paper's is (along + 1) * against + arriving / 2. This one minds head-on traffic alone.
const trafficCost: TrafficCost = (_along, against, _arriving) => 2 * against;

const factory: PlannerFactory = (context) => createPlanner('ptfo', context, { trafficCost });

export default factory;
