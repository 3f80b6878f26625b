import { InputError } from '../domain/errors.js';

export const PLANNER_NAMES = [
  'pibt',
  'tfo',
  'tfo-re',
  'ptfo',
  'ptfo-s',
  'ptfo-s-re',
  'ptfo-s-re-init',
  'ptfo-sa30',
  'ptfo-sa30-re',
  'ptfo-single',
  'ptfo-lns',
  'ptfo-plus',
] as const;

export type PlannerName = (typeof PLANNER_NAMES)[number];

/** The planners whose moves may change between releases. Raise a revision with every such change. */
const REVISIONS: Partial<Record<PlannerName, number>> = { 'ptfo-plus': 1 };

export function revisionOf(name: PlannerName): number | null {
  return REVISIONS[name] ?? null;
}

/** The built-in planner of this name, in our spelling or the paper's (`PTFO_S_Re`). */
export function requirePlannerName(spelling: string): PlannerName {
  const name = PLANNER_NAMES.find((known) => known === spelling.toLowerCase().replaceAll('_', '-'));
  if (name !== undefined) return name;
  throw new InputError(
    `unknown planner ${JSON.stringify(spelling)}; choose ${PLANNER_NAMES.join(', ')}, or name a .js or .ts module`,
  );
}
