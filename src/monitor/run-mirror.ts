import { EventJson, lastStepJson } from '../events/event-json.js';
import type { EventType, SimulationEvent } from '../events/events.js';
import { reduce } from '../events/reducer.js';
import type { State } from '../events/state.js';
import { type Bounds, boundsOf, decodeStep } from '../replay/codec/event-codec.js';
import { encodeHeader } from '../replay/codec/header-codec.js';
import { pack, unpack } from '../replay/codec/msgpack.js';
import { decodeSnapshot, encodeSnapshot, type Snapshot } from '../replay/codec/snapshot-codec.js';
import type { LogHeader } from '../replay/log-types.js';
import { Analyst } from '../viewer/analysis.js';
import { Trend } from '../viewer/trend.js';
import { type Dialect, serverSentEvent } from './broadcast.js';

/** The server's copy of a run, kept by the same reducer, and the messages that tell clients of it. */
export class RunMirror {
  /** It misses the steps that the server is spared. */
  readonly analyst: Analyst;
  private latest: Snapshot;
  private events: readonly SimulationEvent[] = [];
  private packedEvents: Uint8Array = new Uint8Array(0);
  /** The messages about the latest state that some client has needed. */
  private readonly messages = new Map<string | SimulationEvent, Uint8Array>();
  private readonly dialects = new Map<string, Dialect>();
  private readonly trend = new Trend();
  private readonly bounds: Bounds;
  private readonly json: EventJson;

  constructor(
    private readonly header: LogHeader,
    packedSnapshot: Uint8Array,
  ) {
    this.bounds = boundsOf(header.instance);
    this.json = new EventJson(header.instance.grid);
    this.latest = decodeSnapshot(unpack(packedSnapshot), this.bounds);
    this.trend.add(this.state);
    this.analyst = new Analyst(header, this.state);
  }

  get state(): State {
    return this.latest.state;
  }

  advance(packedEvents: Uint8Array, digest: string): void {
    this.packedEvents = packedEvents;
    this.events = decodeStep(unpack(packedEvents), this.state.step + 1, this.bounds);
    this.moveTo({ state: reduce(this.state, this.events), digest });
    this.analyst.observe({ events: this.events, state: this.state });
  }

  skipTo(packedSnapshot: Uint8Array): void {
    this.moveTo(decodeSnapshot(unpack(packedSnapshot), this.bounds));
    this.analyst.skipTo(this.state);
  }

  /** The public stream: JSON, with only these types of event. */
  jsonDialect(types: readonly EventType[]): Dialect {
    const key = `json:${types}`;
    const encode = (event: SimulationEvent): Uint8Array =>
      this.shared(event, () => serverSentEvent(event.type, JSON.stringify(this.json.of(event)), event.step));
    return this.sharedDialect(key, {
      snapshot: () =>
        this.shared('json-snapshot', () => serverSentEvent('snapshot', this.snapshotJson(), this.state.step)),
      latestStep: () => Buffer.concat(this.events.filter(({ type }) => types.includes(type)).map(encode)),
    });
  }

  /** The page's stream: the log's own encoding. */
  pageDialect(): Dialect {
    const encode = (name: string, bytes: () => Uint8Array): Uint8Array =>
      this.shared(name, () => serverSentEvent(name, Buffer.from(bytes()).toString('base64')));
    return this.sharedDialect('page', {
      snapshot: () =>
        encode('snapshot', () => pack([encodeHeader(this.header), encodeSnapshot(this.latest), this.trend.points])),
      latestStep: () => encode('step', () => this.packedEvents),
    });
  }

  /** Clients that ask for the same get the same object, by which their steps are batched together. */
  private sharedDialect(key: string, fresh: Dialect): Dialect {
    const dialect = this.dialects.get(key) ?? fresh;
    this.dialects.set(key, dialect);
    return dialect;
  }

  private moveTo(snapshot: Snapshot): void {
    this.latest = snapshot;
    this.messages.clear();
    this.trend.add(snapshot.state);
  }

  private shared(key: string | SimulationEvent, encode: () => Uint8Array): Uint8Array {
    const bytes = this.messages.get(key) ?? encode();
    this.messages.set(key, bytes);
    return bytes;
  }

  private snapshotJson(): string {
    const { state, digest } = this.latest;
    const { name, grid } = this.header.instance;
    return JSON.stringify({
      type: 'snapshot',
      step: state.step,
      instance: name,
      width: grid.width,
      height: grid.height,
      x: Array.from(state.x),
      y: Array.from(state.y),
      goals: Array.from(state.goals),
      heldUntil: state.holds ? Array.from(state.holds.until, lastStepJson) : undefined,
      tasksFinished: state.tasksFinished,
      rejectedSteps: state.rejectedSteps,
      digest,
    });
  }
}
