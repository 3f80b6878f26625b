import type { Event } from 'js-yaml';
import { type InputError, messageOf } from '../domain/errors.js';
import { library } from './libraries.js';
import { integerOf } from './numbers.js';
import { holdsMoreThan, quote, TextFile } from './text-file.js';

const MAX_YAML_CHARACTERS = 64 << 20;
/** The parser keeps an object for every value, so the marks that bring one are counted before it starts. */
const MAX_MARKS = 2_000_000;
const MAX_VALUES = 2 * MAX_MARKS;
const MAX_DEPTH = 32;

type Content = string | YamlValue[] | Map<string, YamlValue>;

/** A value of a YAML file that knows its line. Scalars stay text, and tags are passed over: none is ever run. */
export class YamlValue {
  constructor(
    private readonly file: TextFile,
    private readonly offset: number,
    private readonly content: Content,
  ) {}

  get line(): number {
    return this.file.lineAt(this.offset);
  }

  /** Undefined if this is no mapping, or the key is missing or has no value. Letter case does not matter. */
  find(key: string): YamlValue | undefined {
    if (!(this.content instanceof Map)) return undefined;
    const value = this.content.get(key) ?? [...this.content].find(([name]) => name.toLowerCase() === key)?.[1];
    return value?.isNothing() ? undefined : value;
  }

  get(key: string): YamlValue {
    const value = this.find(key);
    if (value === undefined) throw this.error(`${key} is missing`);
    return value;
  }

  entries(what: string): [string, YamlValue][] {
    if (this.content instanceof Map) return [...this.content];
    throw this.mustBe(what, 'names with their values');
  }

  list(what: string): readonly YamlValue[] {
    if (Array.isArray(this.content)) return this.content;
    if (this.isNothing()) return [];
    throw this.mustBe(what, 'a list');
  }

  isText(): boolean {
    return typeof this.content === 'string';
  }

  isEmpty(): boolean {
    return typeof this.content === 'string' ? this.isNothing() : [...this.content].length === 0;
  }

  text(what: string): string {
    if (typeof this.content === 'string') return this.content;
    throw this.mustBe(what, 'text');
  }

  number(what: string): number {
    // YAML has no thousands separator, so 0.196 and 1.000 are plain decimals here.
    const number = typeof this.content === 'string' && this.content.trim() !== '' ? Number(this.content) : Number.NaN;
    if (Number.isFinite(number)) return number;
    throw this.mustBe(what, 'a number');
  }

  integer(what: string, min: number, max: number): number {
    const integer = integerOf(this.content, min, max);
    if (Number.isNaN(integer)) throw this.mustBe(what, `a whole number from ${min} to ${max}`);
    return integer;
  }

  error(problem: string): InputError {
    return this.file.error(this.line, problem);
  }

  private isNothing(): boolean {
    return typeof this.content === 'string' && /^(~|null)?$/i.test(this.content);
  }

  private mustBe(what: string, wanted: string): InputError {
    const { content } = this;
    const found = typeof content === 'string' ? quote(content) : Array.isArray(content) ? 'a list' : 'a mapping';
    return this.error(`${what} must be ${wanted}, not ${found}`);
  }
}

/** Whether a line or an item in braces begins with this key, which is enough to tell the formats apart without parsing. */
export function hasYamlKey(file: TextFile, key: string): boolean {
  return new RegExp(`(^|[{,])[ \\t]{0,8}["']?${key}["']?[ \\t]{0,8}:`, 'im').test(file.text);
}

export function parseYaml(given: TextFile): YamlValue {
  if (given.text.length > MAX_YAML_CHARACTERS || holdsMoreThan(MAX_MARKS, /[-,:?[{]/g, given.text)) {
    throw given.error(1, `the YAML is past the limit of ${MAX_YAML_CHARACTERS >> 20} MB or ${MAX_MARKS} entries`);
  }
  // Pasted text brings no-break spaces, and a comment in another code page brings what YAML takes for controls.
  const file = new TextFile(given.path, given.text.replaceAll('\xa0', ' ').replace(/[\x7f-\x9f]/g, '\ufffd'));
  const { parseEvents, YAMLException } = library('js-yaml');
  let events: Event[];
  try {
    events = parseEvents(file.text, { maxDepth: MAX_DEPTH });
  } catch (error) {
    const known = error instanceof YAMLException ? error : null;
    throw file.error((known?.mark?.line ?? 0) + 1, `this is not YAML: ${known?.reason ?? messageOf(error)}`);
  }
  return new TreeBuilder(file, events).document();
}

class TreeBuilder {
  private readonly yaml = library('js-yaml');
  /** With the number of values under each, since an alias of aliases can stand for billions. */
  private readonly anchors = new Map<string, { value: YamlValue; size: number }>();
  private at = 1;
  private offset = 0;
  private size = 0;

  constructor(
    private readonly file: TextFile,
    private readonly events: readonly Event[],
  ) {}

  document(): YamlValue {
    if (this.events.length === 0) throw this.fail('the file is empty');
    const root = this.value();
    // Each further document is its start, a value and its end. A file that ends in `---` has an empty one.
    for (this.at += 2; this.at < this.events.length; this.at += 2) {
      const extra = this.value();
      if (!extra.isEmpty()) throw extra.error('a second YAML document begins here; keep one');
    }
    return root;
  }

  private value(): YamlValue {
    const { EVENT_ID, getScalarValue } = this.yaml;
    const event = this.events[this.at++];
    if (event.type === EVENT_ID.DOCUMENT || event.type === EVENT_ID.POP) throw this.fail('a value is missing');
    const anchor = event.anchorStart < 0 ? null : this.file.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.alias(anchor ?? '', event.anchorStart);

    const sizeBefore = this.size++;
    // An empty value has no place of its own.
    const offset = Math.max(this.offset, event.type === EVENT_ID.SCALAR ? event.valueStart : event.start);
    this.offset = offset;
    let content: Content;
    if (event.type === EVENT_ID.SCALAR) content = getScalarValue(this.file.text, event);
    else content = event.type === EVENT_ID.SEQUENCE ? this.sequence() : this.mapping();
    const value = new YamlValue(this.file, offset, content);
    if (anchor !== null) this.anchors.set(anchor, { value, size: this.size - sizeBefore });
    return value;
  }

  private alias(name: string, offset: number): YamlValue {
    this.offset = offset;
    const anchored = this.anchors.get(name);
    if (anchored === undefined) throw this.fail(`the alias ${quote(name)} has no anchor before it`);
    this.size += anchored.size;
    if (this.size > MAX_VALUES) throw this.fail(`the YAML's aliases expand past the limit of ${MAX_VALUES} values`);
    return anchored.value;
  }

  private sequence(): YamlValue[] {
    const items: YamlValue[] = [];
    while (!this.takeEnd()) items.push(this.value());
    return items;
  }

  private mapping(): Map<string, YamlValue> {
    const entries = new Map<string, YamlValue>();
    while (!this.takeEnd()) {
      const key = this.value().text('a key');
      if (entries.has(key)) throw this.fail(`${quote(key)} is given twice; keep one`);
      entries.set(key, this.value());
    }
    return entries;
  }

  private takeEnd(): boolean {
    if (this.events[this.at].type !== this.yaml.EVENT_ID.POP) return false;
    this.at++;
    return true;
  }

  private fail(problem: string): InputError {
    return this.file.error(this.file.lineAt(this.offset), problem);
  }
}
