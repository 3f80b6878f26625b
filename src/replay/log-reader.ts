import { DamagedLogError, InputError } from '../domain/errors.js';
import type { SimulationEvent } from '../events/events.js';
import { reduce, reduceSteps } from '../events/reducer.js';
import type { Frame, State } from '../events/state.js';
import { boundsOf, decodeStep } from './codec/event-codec.js';
import { expectArray, expectThat, MalformedError } from './codec/expect.js';
import { PREAMBLE_BYTES, TRAILER_BYTES } from './codec/framing.js';
import { decodeHeader, decodeIndex } from './codec/header-codec.js';
import { decodeSnapshot, type Snapshot } from './codec/snapshot-codec.js';
import type { ByteSource, LogHeader, LogIndex, LogOutcome, SnapshotEntry, Unzipper } from './log-types.js';
import { type LogRecord, RecordReader } from './record-reader.js';

/** What a pass over the log meets: a run of steps, or a snapshot that is decoded only on request. */
export type LogEntry =
  | { readonly kind: 'steps'; readonly steps: readonly (readonly SimulationEvent[])[] }
  | { readonly kind: 'snapshot'; load(): Promise<Snapshot> };

interface Contents {
  readonly snapshots: readonly SnapshotEntry[];
  readonly lastStep: number;
  readonly outcome: LogOutcome | null;
}

/** Streams and seeks a log in bounded memory. It runs unchanged in Node and in a browser. */
export class LogReader {
  /** Null if the log was never closed or its index is damaged. */
  readonly outcome: LogOutcome | null;
  readonly firstStep: number;
  readonly lastStep: number;
  private readonly snapshots: readonly SnapshotEntry[];

  private constructor(
    private readonly records: RecordReader,
    readonly formatVersion: number,
    readonly header: LogHeader,
    contents: Contents,
  ) {
    this.outcome = contents.outcome;
    this.snapshots = contents.snapshots;
    this.firstStep = contents.snapshots[0].step;
    this.lastStep = contents.lastStep;
  }

  static async open(source: ByteSource, unzipper: Unzipper): Promise<LogReader> {
    const records = new RecordReader(source, unzipper);
    let offset = 0;
    try {
      const version = await records.readPreamble();
      offset = PREAMBLE_BYTES;
      const head = await records.recordAt(offset, 'head');
      const header = decodeHeader(await records.valueOf(head));
      offset = head.end;
      const first = await records.recordAt(offset, 'snap');
      const contents = (await readIndex(records, first)) ?? (await scanRecords(records, first));
      return new LogReader(records, version, header, contents);
    } catch (error) {
      source.close?.();
      throw asDamage(error, source.name, offset, null);
    }
  }

  get name(): string {
    return this.records.source.name;
  }

  /** The last snapshot at or before `step`. */
  async snapshotBefore(step: number): Promise<Snapshot> {
    const entry = this.entryBefore(step);
    try {
      return await this.loadSnapshot(await this.records.recordAt(entry.offset, 'snap'), entry.step);
    } catch (error) {
      // A damaged snapshot costs only time, as long as there is an earlier one.
      if (error instanceof MalformedError && entry.step > this.firstStep) return this.snapshotBefore(entry.step - 1);
      throw asDamage(error, this.name, entry.offset, null);
    }
  }

  /** The state at a time, reached through the nearest snapshot. */
  async stateAt(step: number): Promise<State> {
    // Past the readable end of an unclosed log, the damage is the better explanation.
    if (this.outcome !== null || step < this.firstStep) this.requireStep(step);
    let { state } = await this.snapshotBefore(step);
    if (state.step === step) return state;
    for await (const entry of this.entriesAfter(state.step)) {
      if (entry.kind === 'steps') state = reduceSteps(state, entry.steps.slice(0, step - state.step));
      if (state.step === step) return state;
    }
    throw new DamagedLogError(`${this.name}: its index promises a step ${step} that it does not hold`, null);
  }

  /** Each step after `afterStep`, with the state that it leads to. Throws `DamagedLogError` on reaching damage. */
  async *frames(afterStep: number = this.firstStep): AsyncGenerator<Frame> {
    let { state } = await this.snapshotBefore(afterStep);
    for await (const entry of this.entriesAfter(state.step)) {
      if (entry.kind !== 'steps') continue;
      for (const events of entry.steps) {
        state = reduce(state, events);
        if (state.step > afterStep) yield { events, state };
      }
    }
  }

  /** @internal */
  requireStep(step: number): void {
    if (Number.isInteger(step) && step >= this.firstStep && step <= this.lastStep) return;
    throw new InputError(`${this.name} has no step ${step}: it holds steps ${this.firstStep} to ${this.lastStep}`);
  }

  close(): void {
    this.records.source.close?.();
  }

  /**
   * Everything after the snapshot of `snapshotStep`, with each record and the index verified on the way.
   * @internal
   */
  async *entriesAfter(snapshotStep: number): AsyncGenerator<LogEntry> {
    let { step, offset } = this.entryBefore(snapshotStep);
    const passed = this.snapshots.filter((entry) => entry.step <= step);
    try {
      offset = (await this.records.recordAt(offset, 'snap')).end;
      for (;;) {
        const record = await this.records.recordAt(offset);
        if (record.kind === 'done') return await this.verifyEnd(record, step, passed);
        if (record.kind === 'snap') {
          expectThat(record.lastStep === step, `it is not the snapshot of step ${step}`);
          await this.records.verify(record);
          passed.push({ step, offset });
          yield { kind: 'snapshot', load: () => this.loadSnapshot(record, record.lastStep) };
        } else {
          yield { kind: 'steps', steps: await this.loadSteps(record, step + 1) };
          step = record.lastStep;
        }
        offset = record.end;
      }
    } catch (error) {
      throw asDamage(error, this.name, offset, step);
    }
  }

  private entryBefore(step: number): SnapshotEntry {
    return this.snapshots.findLast((entry) => entry.step <= step) ?? this.snapshots[0];
  }

  private async loadSnapshot(record: LogRecord, step: number): Promise<Snapshot> {
    const snapshot = decodeSnapshot(await this.records.valueOf(record), boundsOf(this.header.instance));
    expectThat(snapshot.state.step === step, `it is not the snapshot of step ${step}`);
    return snapshot;
  }

  private async loadSteps(record: LogRecord, firstStep: number): Promise<(readonly SimulationEvent[])[]> {
    const steps = expectArray(await this.records.valueOf(record), 'its content');
    const fits = record.firstStep === firstStep && record.lastStep === firstStep + steps.length - 1;
    expectThat(record.kind === 'step' && fits, `it does not continue with step ${firstStep}`);
    const bounds = boundsOf(this.header.instance);
    return steps.map((value, index) => decodeStep(value, firstStep + index, bounds));
  }

  private async verifyEnd(record: LogRecord, step: number, passed: readonly SnapshotEntry[]): Promise<void> {
    const { outcome, snapshots } = decodeIndex(await this.records.valueOf(record));
    expectThat(
      outcome.steps === step && JSON.stringify(snapshots) === JSON.stringify(passed),
      'the index does not match the records',
    );
    expectThat(
      record.end + TRAILER_BYTES === this.records.source.size && (await this.records.readTrailer()) === record.offset,
      'the file does not end with its offset',
    );
    expectThat(this.outcome !== null, 'the index is out of order');
  }
}

/** Reports malformed data as damage; any other error is returned as it is. */
export function asDamage(error: unknown, name: string, offset: number | null, lastGoodStep: number | null): unknown {
  if (!(error instanceof MalformedError)) return error;
  const place = offset === null ? '' : ` at the record at byte ${offset}`;
  const readable = lastGoodStep === null ? 'no step can be read' : `the last good step is ${lastGoodStep}`;
  return new DamagedLogError(`${name} is damaged${place}: ${error.message}; ${readable}`, lastGoodStep);
}

async function readIndex(records: RecordReader, first: LogRecord): Promise<Contents | null> {
  const offset = await records.readTrailer();
  if (offset === null) return null;
  let index: LogIndex;
  try {
    index = decodeIndex(await records.valueOf(await records.recordAt(offset, 'done')));
  } catch (error) {
    if (error instanceof MalformedError) return null;
    throw error;
  }
  const { outcome, snapshots } = index;
  const ascending = snapshots.every(
    ({ step }, i) => step <= outcome.steps && (i === 0 || step > snapshots[i - 1].step),
  );
  return ascending && snapshots[0]?.offset === first.offset ? { outcome, snapshots, lastStep: outcome.steps } : null;
}

/** Rebuilds the index from the records' heads, as far as they run on. Damage is reported when it is reached. */
async function scanRecords(records: RecordReader, first: LogRecord): Promise<Contents> {
  const snapshots = [{ step: first.lastStep, offset: first.offset }];
  let lastStep = first.lastStep;
  try {
    for (let record = await records.recordAt(first.end); ; record = await records.recordAt(record.end)) {
      const isNewSnapshot = record.lastStep === lastStep && lastStep > snapshots[snapshots.length - 1].step;
      if (record.kind === 'step' && record.firstStep === lastStep + 1) lastStep = Math.max(lastStep, record.lastStep);
      else if (record.kind === 'snap' && isNewSnapshot) snapshots.push({ step: lastStep, offset: record.offset });
      else break;
    }
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
  }
  return { outcome: null, snapshots, lastStep };
}
