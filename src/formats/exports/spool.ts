import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeSystemError, InputError } from '../../domain/errors.js';

const BLOCK_BYTES = 4 << 20;

/**
 * Lists of ASCII items that grow side by side and are then read one after another, such as every agent's path. What
 * does not fit a block of memory goes to a temporary file.
 */
export class Spool {
  private readonly pending: string[];
  private readonly hasItems: Uint8Array;
  private pendingBytes = 0;
  /** For each block in the file, where each list's part begins, and then where the last ends. */
  private readonly blocks: Float64Array[] = [];
  private descriptor: number | null = null;

  constructor(
    readonly lists = 1,
    private readonly blockBytes = Math.max(BLOCK_BYTES, lists * 1024),
  ) {
    this.pending = new Array(lists).fill('');
    this.hasItems = new Uint8Array(lists);
  }

  isEmpty(list = 0): boolean {
    return this.hasItems[list] === 0;
  }

  add(item: string, list = 0): void {
    this.pending[list] += this.isEmpty(list) ? item : `,${item}`;
    this.hasItems[list] = 1;
    this.pendingBytes += item.length + 1;
    if (this.pendingBytes >= this.blockBytes) this.flush();
  }

  /** A list's items, joined by commas, in pieces. */
  *read(list = 0): Generator<string> {
    for (const offsets of this.blocks) {
      const bytes = Buffer.allocUnsafe(offsets[list + 1] - offsets[list]);
      readSync(this.descriptor as number, bytes, 0, bytes.length, offsets[list]);
      yield bytes.toString('latin1');
    }
    yield this.pending[list];
  }

  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
  }

  private flush(): void {
    const offsets = new Float64Array(this.lists + 1);
    offsets[0] = this.blocks.at(-1)?.[this.lists] ?? 0;
    for (const [list, text] of this.pending.entries()) offsets[list + 1] = offsets[list] + text.length;
    try {
      this.descriptor ??= openNamelessFile();
      writeFileSync(this.descriptor, this.pending.join(''), 'latin1');
    } catch (error) {
      const hint = 'set TMPDIR to another folder';
      throw new InputError(`${tmpdir()}: cannot hold a temporary file: ${describeSystemError(error)}; ${hint}`);
    }
    this.blocks.push(offsets);
    this.pending.fill('');
    this.pendingBytes = 0;
  }
}

/** Removed at once, so that no kill can leave it behind. */
function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'lmapf-'));
  try {
    return openSync(join(folder, 'spool'), 'w+');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
