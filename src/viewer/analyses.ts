import type { Analysis, Steps } from './analysis.js';
import { ANALYSIS_PATH } from './protocol.js';
import { isSmall, scan } from './scan/scan.js';
import { LiveTimeline } from './timelines/live-timeline.js';
import { LogTimeline } from './timelines/log-timeline.js';
import type { Timeline } from './timelines/timeline.js';

const POLL_MS = 1000;

/** One run's jams and heat maps: read from its log in the background, or fetched from its server. */
export class Analyses {
  whole: Analysis | null = null;
  status: 'unread' | 'reading' | 'read' = 'unread';
  private part: { steps: Steps; analysis: Analysis | null; reading: AbortController } | null = null;
  private readonly reading = new AbortController();
  private wantsHeat = false;

  constructor(
    private readonly timeline: Timeline,
    private readonly changed: () => void,
  ) {}

  /** Guidance is most of a large log, and too much to fetch unasked. */
  get isCheap(): boolean {
    const { timeline } = this;
    return !(timeline instanceof LogTimeline) || isSmall(timeline.location) || !timeline.recordsGuidance;
  }

  readWhole(): void {
    const { timeline } = this;
    if (this.status !== 'unread') return;
    this.status = timeline instanceof LiveTimeline ? 'read' : 'reading';
    if (timeline instanceof LiveTimeline) void this.poll(timeline);
    this.read([timeline.firstStep, timeline.lastStep], this.reading.signal, (analysis, done) => {
      this.whole = analysis;
      if (done) this.status = 'read';
    });
  }

  /** As much as has been read of these steps, or of the whole run. */
  heatOf(steps: Steps | null): Analysis | null {
    if (steps === null || this.timeline instanceof LiveTimeline) {
      this.wantsHeat = true;
      this.readWhole();
      return this.whole?.lost.length ? this.whole : null;
    }
    if (String(steps) === String(this.part?.steps)) return this.part?.analysis ?? null;
    this.part?.reading.abort();
    const part: typeof this.part = { steps, analysis: null, reading: new AbortController() };
    this.part = part;
    this.read(steps, part.reading.signal, (analysis) => {
      part.analysis = analysis;
    });
    return null;
  }

  close(): void {
    this.reading.abort();
    this.part?.reading.abort();
  }

  private read(steps: Steps, signal: AbortSignal, keep: (analysis: Analysis | null, done: boolean) => void): void {
    if (!(this.timeline instanceof LogTimeline)) return;
    scan({ kind: 'analysis', log: this.timeline.location, steps }, signal, ({ result, done }) => {
      keep(result, done);
      this.changed();
    });
  }

  private async poll(timeline: LiveTimeline): Promise<void> {
    const { signal } = this.reading;
    while (timeline.status === 'live' && !signal.aborted) {
      const query = this.wantsHeat ? '?heat' : '';
      this.wantsHeat = false;
      // The timeline reports a run that has gone.
      const answer = fetch(ANALYSIS_PATH + query, { signal }).then((response) => response.json());
      this.whole = await answer.catch(() => this.whole);
      this.changed();
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }
}
