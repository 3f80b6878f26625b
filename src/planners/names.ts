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
] as const;

export type PlannerName = (typeof PLANNER_NAMES)[number];

/** The built-in planner of this name, in our spelling or the paper's (`PTFO_S_Re`). */
export function requirePlannerName(spelling: string): PlannerName {
  const name = PLANNER_NAMES.find((known) => known === spelling.toLowerCase().replaceAll('_', '-'));
  if (name !== undefined) return name;
  throw new InputError(
    `unknown planner ${JSON.stringify(spelling)}; choose ${PLANNER_NAMES.join(', ')}, or name a .js or .ts module`,
  );
}
