// `lmapf/planner`: what a user's planner is written against. It stays compatible in every later release.
export type { Grid } from './domain/grid.js';
export type { Planner, PlannerContext, PlannerFactory, Proposal, StepView } from './planners/core/planner.js';
export type { TrafficCost } from './planners/guidance/traffic.js';
export { createGuidance, createPibt, createPlanner, distancesTo, neighboursOf } from './planners/toolkit.js';
