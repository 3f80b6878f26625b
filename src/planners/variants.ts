import { InputError } from '../domain/errors.js';
import type { Guidance } from './guidance/guidance.js';
import { PathHeuristics } from './guidance/path-heuristics.js';
import { PtfoGuidance, type PtfoOptions } from './guidance/ptfo.js';
import { TfoGuidance } from './guidance/tfo.js';
import { paperTrafficCost, type TrafficCost } from './guidance/traffic.js';
import { Workspace } from './guidance/workspace.js';
import { GuidedPibt } from './guided-pibt.js';
import { ALL_PARTS, LnsPlanner } from './lns/lns-planner.js';
import type { PlannerName } from './names.js';
import type { Planner, PlannerContext } from './planner.js';

const PTFO: PtfoOptions = { shared: false, refine: false, init: false, sample: 1, singlePath: false };

/** Paper §4.4.1 to §4.4.6. With nobody in the sample there is no traffic, and what remains is plain PIBT. */
const PTFO_VARIANTS = {
  pibt: { ...PTFO, shared: true, sample: 0 },
  ptfo: PTFO,
  'ptfo-s': { ...PTFO, shared: true },
  'ptfo-s-re': { ...PTFO, shared: true, refine: true },
  'ptfo-s-re-init': { ...PTFO, shared: true, refine: true, init: true },
  'ptfo-sa30': { ...PTFO, sample: 0.3 },
  'ptfo-sa30-re': { ...PTFO, sample: 0.3, refine: true },
  'ptfo-single': { ...PTFO, singlePath: true },
} satisfies Partial<Record<PlannerName, PtfoOptions>>;

export function createBuiltIn(name: PlannerName, context: PlannerContext, trafficCost?: TrafficCost): Planner {
  if (name === 'ptfo-lns') return new LnsPlanner(context, { ...ALL_PARTS, trafficCost });
  return new GuidedPibt(...createBuiltInGuidance(name, context, trafficCost));
}

export function createBuiltInGuidance(
  name: PlannerName,
  context: PlannerContext,
  trafficCost: TrafficCost = paperTrafficCost,
): [Workspace, Guidance] {
  if (name === 'ptfo-lns') throw new InputError('the guidance of ptfo-lns needs its window; use createPlanner');
  if (name === 'tfo' || name === 'tfo-re') {
    const refines = name === 'tfo-re';
    const needs = { heldSlots: 0, extraBytesPerAgentAndNode: PathHeuristics.bytesPerNode(refines), mayWiden: true };
    const workspace = new Workspace(context, trafficCost, needs);
    return [workspace, new TfoGuidance(workspace, refines)];
  }
  const needs = { heldSlots: context.agents, extraBytesPerAgentAndNode: 0, mayWiden: name !== 'pibt' };
  const workspace = new Workspace(context, trafficCost, needs);
  return [workspace, new PtfoGuidance(workspace, PTFO_VARIANTS[name])];
}
