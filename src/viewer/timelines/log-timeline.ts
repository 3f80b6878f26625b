import { DamagedLogError, messageOf } from '../../domain/errors.js';
import { reduce } from '../../events/reducer.js';
import type { State } from '../../events/state.js';
import { recordsGuidance } from '../../replay/compare.js';
import type { LogReader } from '../../replay/log-reader.js';
import { type LogLocation, openLogAt } from '../open-source.js';
import { type Moment, RECENT_STEPS, Timeline, type TimelineListener } from './timeline.js';

interface Cursor {
  readonly moments: AsyncGenerator<Moment>;
  step: number;
  /** The step that it set out for. No snapshot lies between. */
  readonly aim: number;
}

const STEPS_AHEAD = { playing: 24, paused: 2 };
/** Reading on this far costs about as much as loading a snapshot. */
const WORTH_READING_ON = 40;
const WORK_SLICE_MS = 8;

/** Reads a log around the step in focus, a slice at a time, so that the page stays responsive. */
export class LogTimeline extends Timeline {
  private focus = 0;
  private playing = false;
  private cursor: Cursor | null = null;
  private reading = false;
  private closed = false;
  private failedAt: number | null = null;

  private constructor(
    readonly location: LogLocation,
    readonly log: LogReader,
    private readonly listener: TimelineListener,
  ) {
    super(log.name, log.header, log.firstStep, log.lastStep);
  }

  static async open(location: LogLocation, listener: TimelineListener): Promise<LogTimeline> {
    return new LogTimeline(location, await openLogAt(location), listener);
  }

  get recordsGuidance(): boolean {
    return recordsGuidance(this.log);
  }

  focusOn(step: number, playing: boolean): void {
    this.focus = step;
    this.playing = playing;
    if (!this.reading && step !== this.failedAt && this.nextMissing() !== null) void this.readMissing();
  }

  close(): void {
    this.closed = true;
  }

  private async readMissing(): Promise<void> {
    this.reading = true;
    this.failedAt = null;
    try {
      let pausedAt = performance.now();
      for (let step = this.nextMissing(); step !== null && !this.closed; step = this.nextMissing()) {
        await this.readToward(step);
        if (performance.now() - pausedAt < WORK_SLICE_MS) continue;
        this.listener.changed();
        await nextTask();
        pausedAt = performance.now();
      }
    } catch (error) {
      this.cursor = null;
      this.failedAt = this.focus;
      if (error instanceof DamagedLogError) this.lastStep = error.lastGoodStep ?? this.lastStep;
      this.listener.failed(messageOf(error));
    }
    this.reading = false;
    this.listener.changed();
  }

  /** The focus comes first. Looking back would pull the cursor away from playback, so it waits for a pause. */
  private nextMissing(): number | null {
    const focus = Math.min(this.focus, this.lastStep);
    if (!this.moments.has(focus)) return focus;
    const from = this.playing ? focus : Math.max(this.firstStep, focus - RECENT_STEPS);
    const to = Math.min(this.lastStep, focus + STEPS_AHEAD[this.playing ? 'playing' : 'paused']);
    for (let step = from; step <= to; step++) {
      const moment = this.moments.get(step);
      if (moment === undefined || (moment.events === null && step > from)) return step;
    }
    return null;
  }

  private async readToward(step: number): Promise<void> {
    const { cursor } = this;
    if (cursor !== null && cursor.step < step && step <= Math.max(cursor.aim, cursor.step + WORTH_READING_ON)) {
      const next = await cursor.moments.next();
      if (next.done) throw new DamagedLogError(`${this.name} ends before step ${step}`, cursor.step);
      cursor.step = next.value.state.step;
      this.keep(next.value);
      return;
    }
    // A step that is held lacks only its events, which come before its snapshot.
    const { state } = await this.log.snapshotBefore(this.moments.has(step) ? step - 1 : step);
    this.cursor = { moments: momentsAfter(this.log, state), step: state.step, aim: step };
    if (!this.moments.has(state.step)) this.keep({ state, events: null });
  }

  private keep(moment: Moment): void {
    this.moments.set(moment.state.step, moment);
    if (this.moments.size <= this.capacity) return;
    const distance = (step: number): number => Math.abs(step - this.focus);
    const farthestFirst = [...this.moments.keys()].sort((a, b) => distance(b) - distance(a));
    for (const step of farthestFirst.slice(0, this.capacity / 10)) this.moments.delete(step);
  }
}

async function* momentsAfter(log: LogReader, snapshot: State): AsyncGenerator<Moment> {
  let state = snapshot;
  for await (const entry of log.entriesAfter(snapshot.step)) {
    for (const events of entry.kind === 'steps' ? entry.steps : []) {
      state = reduce(state, events);
      yield { state, events };
    }
  }
}

/** Unlike a timer, a message is not delayed. */
function nextTask(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}
