import type { InputError } from '../domain/errors.js';
import { integerOf } from './numbers.js';
import { quote, type TextFile } from './text-file.js';

interface Field {
  /** As the file spells it. */
  readonly key: string;
  readonly value: unknown;
  readonly offset: number;
  /** Where each item begins, if the value is a list. */
  readonly itemOffsets: readonly number[];
}

const MAX_DEPTH = 32;
/** Keeps a file of nothing but brackets from exhausting the heap. */
const MAX_VALUES = 20_000_000;
const GAP = /\s+|(?:\/\/|#)[^\r\n]*|\/\*.*?\*\//sy;
const LITERAL = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

/**
 * A JSON object whose fields know their lines, found by key in any letter case. `JSON.parse` will not do: it gives
 * no lines, keeps the last of two equal keys in silence, and refuses comments and trailing commas.
 */
export class JsonFile {
  private readonly fields: Map<string, Field>;

  constructor(readonly file: TextFile) {
    this.fields = new JsonParser(file).document();
  }

  keys(): string[] {
    return [...this.fields.values()].map((field) => field.key);
  }

  /** Undefined if the field is missing or null. */
  get(key: string): unknown {
    return this.fields.get(key.toLowerCase())?.value ?? undefined;
  }

  text(key: string): string | undefined {
    const value = this.get(key);
    if (value === undefined || typeof value === 'string') return value?.trim();
    throw this.error(key, `${key} must be text in quotes, not ${show(value)}`);
  }

  wholeNumber(key: string): number | undefined {
    const value = this.get(key);
    if (value === undefined) return undefined;
    if (Number.isNaN(integerOf(value))) throw this.error(key, `${key} must be a whole number, not ${show(value)}`);
    return integerOf(value);
  }

  /** Empty if the field is missing. */
  list(key: string): readonly unknown[] {
    const value = this.get(key) ?? [];
    if (!Array.isArray(value)) throw this.error(key, `${key} must be a list, not ${show(value)}`);
    return value;
  }

  /** A message placed at a field, or at one item of its list. */
  at(key: string, message: string, item?: number): string {
    return this.file.at(this.lineOf(key, item), message);
  }

  error(key: string, problem: string, item?: number): InputError {
    return this.file.error(this.lineOf(key, item), problem);
  }

  lineOf(key: string, item = -1): number {
    const field = this.fields.get(key.toLowerCase());
    return this.file.lineAt(field?.itemOffsets[item] ?? field?.offset ?? 0);
  }
}

/** A value from a user's JSON, short enough to print. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

/** Any value as trimmed text, for matching against the words that it may be. Empty if it is missing. */
export function wordOf(value: unknown): string {
  return typeof value === 'string' ? value.trim() : value === undefined ? '' : show(value);
}

class JsonParser {
  private at = 0;
  private values = 0;
  private readonly text: string;

  constructor(private readonly file: TextFile) {
    this.text = file.text;
  }

  document(): Map<string, Field> {
    if (this.peek() !== '{') throw this.unexpected('"{"');
    const fields = this.object(0);
    if (this.peek() !== undefined) throw this.unexpected('the end of the file');
    return fields;
  }

  private object(depth: number): Map<string, Field> {
    const fields = new Map<string, Field>();
    this.items('}', () => {
      const offset = this.at;
      if (this.peek() !== '"') throw this.unexpected('a key in straight double quotes');
      const key = this.string().trim();
      if (fields.has(key.toLowerCase())) throw this.fail(`${quote(key)} is given twice; keep one`);
      if (this.peek() !== ':') throw this.unexpected('":"');
      this.at++;
      const itemOffsets: number[] = [];
      fields.set(key.toLowerCase(), { key, offset, itemOffsets, value: this.value(depth + 1, itemOffsets) });
    });
    return fields;
  }

  private value(depth: number, itemOffsets?: number[]): unknown {
    if (depth > MAX_DEPTH) throw this.fail(`the JSON is nested past the limit of ${MAX_DEPTH} levels`);
    if (++this.values > MAX_VALUES) throw this.fail(`the JSON is past the limit of ${MAX_VALUES} values`);
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === '{') return Object.fromEntries([...this.object(depth).values()].map((f) => [f.key, f.value]));
    if (first === '[') {
      const list: unknown[] = [];
      this.items(']', () => {
        itemOffsets?.push(this.at);
        list.push(this.value(depth + 1));
      });
      // A copy has no spare capacity, which would be most of the size of a short row.
      return list.slice();
    }
    LITERAL.lastIndex = this.at;
    const literal = LITERAL.exec(this.text)?.[0];
    if (literal === undefined) throw this.unexpected('a value');
    this.at += literal.length;
    return /^[tfn]/.test(literal) ? JSON.parse(literal) : Number(literal);
  }

  private items(closer: string, readItem: () => void): void {
    this.at++;
    while (this.peek() !== closer) {
      readItem();
      if (this.peek() === ',') this.at++;
      else if (this.peek() !== closer) throw this.unexpected(`"," or "${closer}"`);
    }
    this.at++;
  }

  private string(): string {
    const start = this.at + 1;
    let end = this.text.indexOf('"', start);
    while (end >= 0 && this.isEscaped(end)) end = this.text.indexOf('"', end + 1);
    const raw = this.text.slice(start, end);
    if (end < 0) throw this.fail('this text has no closing quote; is the file cut short?');
    if (raw.includes('\n')) throw this.fail('this text has no closing quote on its line');
    this.at = end + 1;
    if (!raw.includes('\\')) return raw;
    try {
      return JSON.parse(`"${raw}"`);
    } catch {
      // A Windows path, typed without doubling its backslashes.
      return raw;
    }
  }

  private isEscaped(offset: number): boolean {
    let backslashes = 0;
    while (this.text[offset - 1 - backslashes] === '\\') backslashes++;
    return backslashes % 2 === 1;
  }

  /** The next character that is neither white space nor part of a comment. */
  private peek(): string | undefined {
    for (GAP.lastIndex = this.at; GAP.test(this.text); ) this.at = GAP.lastIndex;
    return this.text[this.at];
  }

  private unexpected(wanted: string): InputError {
    const [found] = this.text.slice(this.at, this.at + 41).split(/[\r\n]/);
    if (found === '') return this.fail(`the JSON ends where ${wanted} should be; is the file cut short?`);
    return this.fail(`the JSON has ${quote(found)} where ${wanted} should be`);
  }

  private fail(problem: string): InputError {
    return this.file.error(this.file.lineAt(this.at), problem);
  }
}
