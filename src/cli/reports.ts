import { describeViolation, type Violation } from '../domain/violations.js';

const SHOWN_VIOLATIONS = 10;

/** The first few violations in full, and the rest counted. */
export function formatViolations(violations: readonly Violation[], total = violations.length): string {
  const lines = violations.slice(0, SHOWN_VIOLATIONS).map(describeViolation);
  if (total > lines.length) lines.push(`and ${total - lines.length} more`);
  return lines.map((line) => `  ${line}`).join('\n');
}
