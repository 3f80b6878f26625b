import { InputError } from '../../domain/errors.js';
import type { Arena } from '../threads/arena.js';

/** The header of a paused search. Its open list follows, two entries for each node. */
export const Paused = { target: 0, threshold: 1, band: 2, openCount: 3, open: 4 } as const;

export interface TableShape {
  /** Of 16 bits each. */
  readonly entries: number;
  /** 0 for a search that cannot be resumed. */
  readonly pauseLength: number;
}

export interface TableMemory {
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
  readonly shape: TableShape;
  readonly slots: number;
  /** A table of high bits for each slot, and then a byte for each: 1 if it is wide. Null if none may be. */
  readonly highs: SharedArrayBuffer | null;
}

/** Fixed slots in shared memory, each a table and the paused search that can extend it. */
export class Tables {
  private readonly tables: Uint16Array[] = [];
  private readonly addresses: number[] = [];
  private readonly pauses: Int32Array[] = [];
  private readonly highTables: Uint16Array[] = [];
  private readonly isWide: Uint8Array;

  constructor(readonly memory: TableMemory) {
    const { buffer, byteOffset, shape, slots, highs } = memory;
    const { entries, pauseLength: length } = shape;
    for (let slot = 0; slot < slots; slot++) {
      const offset = byteOffset + slot * Tables.slotBytes(shape);
      if (length > 0) this.pauses.push(new Int32Array(buffer, offset, length));
      this.addresses.push(offset + length * 4);
      this.tables.push(new Uint16Array(buffer, offset + length * 4, entries));
      if (highs !== null) this.highTables.push(new Uint16Array(highs, slot * Tables.highBytes(shape), entries));
    }
    this.isWide = highs === null ? new Uint8Array(slots) : new Uint8Array(highs, slots * Tables.highBytes(shape));
  }

  static slotBytes({ entries, pauseLength }: TableShape): number {
    return Math.ceil((pauseLength * 4 + entries * 2) / 64) * 64;
  }

  /** What a slot takes besides, once it has been wide. */
  static highBytes({ entries }: TableShape): number {
    return Math.ceil((entries * 2) / 64) * 64;
  }

  /**
   * The system commits the memory page by page, as slots come into use. An arena holds only 4 GB, so tables go there
   * only if a kernel has to read them.
   */
  static allocate(shape: TableShape, slots: number, mayWiden: boolean, arena?: Arena): Tables {
    const bytes = slots * Tables.slotBytes(shape);
    const byteOffset = arena?.allocate(bytes) ?? 0;
    const highs = mayWiden ? reserve(slots * (Tables.highBytes(shape) + 1)) : null;
    return new Tables({ buffer: arena?.memory.buffer ?? reserve(bytes), byteOffset, shape, slots, highs });
  }

  table(slot: number): Uint16Array {
    return this.tables[slot];
  }

  /** Null unless the slot is wide. */
  highs(slot: number): Uint16Array | null {
    return this.isWide[slot] === 0 ? null : this.highTables[slot];
  }

  /** The high bits are whatever the slot last held. */
  setWide(slot: number, wide: boolean): void {
    this.isWide[slot] = +wide;
  }

  addressOf(slot: number): number {
    return this.addresses[slot];
  }

  paused(slot: number): Int32Array {
    return this.pauses[slot];
  }
}

export function reserve(bytes: number): SharedArrayBuffer {
  try {
    return new SharedArrayBuffer(bytes);
  } catch {
    const need = Math.ceil(bytes / 2 ** 20);
    throw new InputError(`the system refused ${need} MB for heuristic tables; use fewer --agents or raise its limit`);
  }
}

/** An open list is roughly a ring around the goal. A search whose list is longer than this runs on until it fits. */
export function openCapacity(nodes: number): number {
  return Math.ceil(8 * Math.sqrt(nodes));
}

export function resumableTables(nodes: number): TableShape {
  return { entries: nodes + 1, pauseLength: pauseLength(nodes) };
}

export function pauseLength(nodes: number): number {
  return Paused.open + openCapacity(nodes) * 2;
}
