/** In the order in which findings are reported. */
export const FINDING_KINDS = ['invalid', 'crash', 'hang', 'stall', 'nondeterministic', 'worse'] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];
