export const VIOLATION_KINDS = [
  'vertex',
  'swap',
  'obstacle',
  'off-map',
  'jump',
  'start',
  'task',
  'flow',
  'hold',
] as const;

export type ViolationKind = (typeof VIOLATION_KINDS)[number];

export interface Violation {
  readonly kind: ViolationKind;
  readonly step: number;
  /** Ascending; empty where no agent is at fault. */
  readonly agents: readonly number[];
  /** `[x, y]`, or null where the fault has no place. */
  readonly cell: readonly [number, number] | null;
  readonly message: string;
}

export function describeViolation(violation: Violation): string {
  return `step ${violation.step}: ${violation.kind}: ${violation.message}`;
}
