import { InputError } from '../../domain/errors.js';

const PAGE_BYTES = 1 << 16;
const MAX_PAGES = 1 << 16;

/** All that WebAssembly can address. */
export const ARENA_BYTES = MAX_PAGES * PAGE_BYTES;

/** The memory that the kernels and all threads share. Space is handed out once, before any worker starts. */
export class Arena {
  readonly memory = refusable(() => new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true }));
  /** Address 0 is left free to mean "none". */
  private end = 64;

  /** The address of zeroed space that starts a cache line. The system commits it only when it is touched. */
  allocate(bytes: number): number {
    const address = this.end;
    this.end += Math.ceil(bytes / 64) * 64;
    const missingPages = Math.ceil((this.end - this.memory.buffer.byteLength) / PAGE_BYTES);
    if (missingPages > 0) refusable(() => this.memory.grow(missingPages));
    return address;
  }

  int32(length: number): Int32Array {
    const address = this.allocate(length * 4);
    return new Int32Array(this.memory.buffer, address, length);
  }

  bytes(length: number): Uint8Array {
    const address = this.allocate(length);
    return new Uint8Array(this.memory.buffer, address, length);
  }
}

function refusable<T>(request: () => T): T {
  try {
    return request();
  } catch {
    throw new InputError(
      'the system refused memory for WebAssembly, which reserves 10 GB of addresses; raise ulimit -v or use fewer --agents',
    );
  }
}
