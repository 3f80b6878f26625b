const DECIMAL = /^[+-]?\d{1,30}(\.\d{0,30})?(e[+-]?\d{1,3})?$/i;
/** One thousand in much of Europe, and one elsewhere. */
const GROUPED = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

export function unquoted(text: string): string {
  const trimmed = text.trim();
  return /^(".*"|'.*')$/s.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed;
}

/** A number as JSON, spreadsheets and numpy write it (`7`, `"7"`, `7.0`, `7e+00`), or NaN. */
export function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  const text = typeof value === 'string' ? unquoted(value) : '';
  return DECIMAL.test(text) && !GROUPED.test(text) ? Number(text) : Number.NaN;
}

/** Like `numberOf`, but NaN for anything that is not a whole number from `min` to `max`. */
export function integerOf(value: unknown, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  const number = numberOf(value);
  // Adding zero turns -0 into 0.
  return Number.isInteger(number) && number >= min && number <= max ? number + 0 : Number.NaN;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
