import { reduce } from '../../events/reducer.js';
import { boundsOf, decodeStep } from '../../replay/codec/event-codec.js';
import { decodeHeader } from '../../replay/codec/header-codec.js';
import { unpack } from '../../replay/codec/msgpack.js';
import { decodeSnapshot } from '../../replay/codec/snapshot-codec.js';
import type { LogHeader } from '../../replay/log-types.js';
import { LIVE_PATH } from '../protocol.js';
import { Trend, type TrendPoint } from '../trend.js';
import { type Moment, Timeline, type TimelineListener } from './timeline.js';

type Greeting = [header: unknown, snapshot: unknown, trend: TrendPoint[]];

/** The latest steps of a run in progress. */
export class LiveTimeline extends Timeline {
  /** `live`, `disconnected`, or how the run ended. */
  status = 'live';
  /** The usual time between steps, which is how long a move should take on the screen. */
  stepMs = 200;
  private arrivedAt = 0;

  private constructor(
    header: LogHeader,
    private readonly source: EventSource,
    listener: TimelineListener,
  ) {
    super(header.instance.name, header, 0, 0);
    const on = (name: string, handle: (data: string) => void): void =>
      source.addEventListener(name, ({ data }) => {
        handle(data);
        listener.changed();
      });
    on('snapshot', (data) => this.restart(decode(data) as Greeting));
    on('step', (data) => this.advance(decode(data)));
    on('end', (data) => this.close(JSON.parse(data).status));
    // Reconnecting might reach another run on the same port.
    on('error', () => this.close('disconnected'));
  }

  static connect(listener: TimelineListener): Promise<LiveTimeline> {
    const source = new EventSource(LIVE_PATH);
    return new Promise((resolve, reject) => {
      const greet = ({ data }: MessageEvent): void => {
        const greeting = decode(data) as Greeting;
        const timeline = new LiveTimeline(decodeHeader(greeting[0]), source, listener);
        timeline.restart(greeting);
        resolve(timeline);
      };
      source.addEventListener('snapshot', greet, { once: true });
      source.onerror = () => {
        source.close();
        reject(new Error('The run cannot be reached. It may have ended.'));
      };
    });
  }

  focusOn(): void {}

  close(status = 'closed'): void {
    this.source.close();
    this.status = status;
  }

  private restart([, snapshot, trend]: Greeting): void {
    const { state } = decodeSnapshot(snapshot, boundsOf(this.header.instance));
    this.moments.clear();
    this.moments.set(state.step, { state, events: null });
    this.firstStep = state.step;
    this.lastStep = state.step;
    this.findings.trend = new Trend(trend);
  }

  private advance(encoded: unknown): void {
    const events = decodeStep(encoded, this.lastStep + 1, boundsOf(this.header.instance));
    const state = reduce((this.at(this.lastStep) as Moment).state, events);
    this.moments.set(++this.lastStep, { state, events });
    if (this.moments.size > this.capacity) this.moments.delete(this.firstStep++);
    this.findings.trend.add(state);
    this.findings.addRejections(events);

    const now = performance.now();
    this.stepMs += (Math.min(1000, now - this.arrivedAt) - this.stepMs) / 4;
    this.arrivedAt = now;
  }
}

function decode(base64: string): unknown {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return unpack(bytes);
}
