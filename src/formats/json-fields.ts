import type { z } from 'zod';
import type { JsonFile } from './json-file.js';
import { numberOf } from './numbers.js';

/** Checks a file's fields against a schema, taking numbers and booleans in quotes, and one value for a list of one. */
export function parseFields<Fields>(json: JsonFile, schema: z.ZodType<Fields>): z.ZodSafeParseResult<Fields> {
  const fields = structuredClone(Object.fromEntries(json.keys().map((key) => [key, json.get(key)])));
  for (;;) {
    const parsed = schema.safeParse(fields);
    const mended = parsed.error?.issues.filter((issue) => mend(fields, issue)) ?? [];
    if (mended.length === 0) return parsed;
  }
}

/** Returns whether the value at fault could be given its due type. */
function mend(fields: object, issue: z.core.$ZodIssue): boolean {
  if (issue.code !== 'invalid_type') return false;
  const owner = issue.path.slice(0, -1).reduce<unknown>((value, key) => Object(value)[key], fields);
  const key = issue.path[issue.path.length - 1];
  const value = converted(Object(owner)[key], issue.expected);
  return value !== undefined && Reflect.set(Object(owner), key, value);
}

function converted(value: unknown, expected: string): unknown {
  if (expected === 'array') return typeof value === 'string' || typeof value === 'number' ? [value] : undefined;
  if (typeof value !== 'string') return undefined;
  if (expected === 'boolean') return /^\s*(true|false)\s*$/i.test(value) ? /t/i.test(value) : undefined;
  return expected === 'number' && !Number.isNaN(numberOf(value)) ? numberOf(value) : undefined;
}
