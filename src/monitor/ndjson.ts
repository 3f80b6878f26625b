import { type FileHandle, open, rm, stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { describeSystemError, InputError } from '../domain/errors.js';
import type { Grid } from '../domain/grid.js';
import { EventJson } from '../events/event-json.js';
import type { SimulationEvent } from '../events/events.js';

const FIRST_BYTES = '{"type":';
const BATCH_CHARACTERS = 1 << 16;

interface OpenFile {
  readonly handle: FileHandle;
  readonly wasThere: boolean;
  readonly isRegular: boolean;
}

/** A run's events, one JSON object a line, written step by step so that the file can be followed. */
export class NdjsonWriter {
  private readonly readerLeft = new AbortController();
  /** Aborted when the reader closes the pipe. */
  readonly closed = this.readerLeft.signal;
  private readonly json: EventJson;
  private readonly stream: Writable;
  private started = false;

  private constructor(
    private readonly path: string,
    private readonly file: OpenFile | null,
    grid: Grid,
  ) {
    this.json = new EventJson(grid);
    // Each write's callback reports its failure.
    this.stream = file?.handle.createWriteStream().on('error', () => {}) ?? process.stdout;
  }

  /** `-` is stdout. An existing file keeps its content until the first step, so a failed start loses nothing. */
  static async open(path: string, grid: Grid): Promise<NdjsonWriter> {
    if (path === '-') return new NdjsonWriter('stdout', null, grid);
    try {
      const existing = await stat(path).catch(() => null);
      if (existing?.isFile() && existing.size > 0 && !(await holdsEvents(path))) {
        throw new InputError(`${path}: exists and does not hold lmapf events; remove it or name another file`);
      }
      const file = {
        handle: await open(path, 'a'),
        wasThere: existing !== null,
        isRegular: existing?.isFile() ?? true,
      };
      return new NdjsonWriter(path, file, grid);
    } catch (error) {
      throw error instanceof InputError ? error : cannotWrite(path, error);
    }
  }

  /** Resolves once the reader has room for more, or `signal` gives up on it. */
  async write(events: readonly SimulationEvent[], signal: AbortSignal): Promise<void> {
    await this.start();
    let lines = '';
    for (const event of events) {
      lines += `${JSON.stringify(this.json.of(event))}\n`;
      if (lines.length < BATCH_CHARACTERS && event !== events.at(-1)) continue;
      await this.flush(lines, signal);
      lines = '';
    }
  }

  async close(runStarted: boolean): Promise<void> {
    if (this.file === null) return;
    if (runStarted) await this.start();
    await new Promise((resolve) => this.stream.end(resolve));
    if (!this.started && !this.file.wasThere) await rm(this.path, { force: true });
  }

  private async start(): Promise<void> {
    if (!this.started && this.file?.isRegular) await this.file.handle.truncate();
    this.started = true;
  }

  private flush(lines: string, signal: AbortSignal): Promise<void> {
    if (this.closed.aborted) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => resolve();
      if (signal.aborted) giveUp();
      else signal.addEventListener('abort', giveUp);
      this.stream.write(lines, (error?: NodeJS.ErrnoException | null) => {
        signal.removeEventListener('abort', giveUp);
        if (error?.code === 'EPIPE') this.readerLeft.abort();
        else if (error) reject(cannotWrite(this.path, error));
        resolve();
      });
    });
  }
}

async function holdsEvents(path: string): Promise<boolean> {
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(FIRST_BYTES.length)).finally(() => handle.close());
  return buffer.toString() === FIRST_BYTES;
}

function cannotWrite(path: string, error: unknown): InputError {
  return new InputError(`${path}: cannot write the events: ${describeSystemError(error)}`);
}
