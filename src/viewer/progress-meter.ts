import { isGuidance } from '../events/events.js';
import type { PlainFrame } from '../events/folds/lost-time.js';
import { stepsPerAction } from '../replay/log-floor.js';
import type { RecentLossesJob } from './scan/recent-losses.js';
import { startScanner } from './scan/scan.js';
import { RECENT_STEPS, type Timeline } from './timelines/timeline.js';

/** While steps fly by, copying them to the worker more often than this would cost frames. */
const HURRIED_MS = 250;

/** What each agent has lost lately. A worker finds it, so the answer may lag the picture but never holds it up. */
export class ProgressMeter {
  /** Null until the first answer. */
  latest: { readonly step: number; readonly steps: number; readonly losses: Uint8Array } | null = null;
  private worker: Worker | null = null;
  private askedAt = 0;
  private isBusy = false;

  constructor(
    private readonly timeline: Timeline,
    private readonly changed: () => void,
  ) {}

  update(step: number, hurried: boolean): void {
    const { timeline, latest } = this;
    let steps = 0;
    while (steps < RECENT_STEPS && timeline.at(step - steps)?.events && timeline.at(step - steps - 1)) steps++;
    if (this.isBusy || (latest?.step === step && latest.steps === steps)) return;
    if (hurried && performance.now() - this.askedAt < HURRIED_MS) return;
    // Just after a seek, a few steps would show any gridlock as healthy.
    if (hurried && latest !== null && steps < Math.min(RECENT_STEPS / 2, step - timeline.firstStep)) return;
    if (steps === 0) this.latest = { step, steps, losses: new Uint8Array(timeline.header.instance.starts.length) };
    else this.ask(step, steps);
  }

  close(): void {
    this.worker?.terminate();
  }

  private ask(step: number, steps: number): void {
    const frames = this.timeline
      .recent(step)
      .slice(-steps - 1)
      .map(({ step: at, x, y, headings, goals, holds }): PlainFrame => {
        const events = this.timeline.at(at)?.events?.filter((event) => !isGuidance(event)) ?? [];
        return { events, state: { step: at, x, y, headings, goals, holds } };
      });
    const grid = this.worker === null ? this.timeline.header.instance.grid : null;
    this.worker ??= startScanner();
    this.worker.onmessage = ({ data }) => {
      this.latest = { step, steps, losses: data };
      this.isBusy = false;
      this.changed();
    };
    this.isBusy = true;
    this.askedAt = performance.now();
    const job: RecentLossesJob = {
      kind: 'recent-losses',
      grid,
      stepsPerAction: stepsPerAction(this.timeline.header),
      frames,
    };
    this.worker.postMessage(job);
  }
}
