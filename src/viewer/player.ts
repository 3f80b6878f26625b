import { LiveTimeline } from './timelines/live-timeline.js';
import type { Timeline } from './timelines/timeline.js';

export const SPEEDS = [0.5, 1, 2, 5, 10, 20, 60, 200];

const SINGLE_STEP_MS = 120;
const NEAR_STEPS = 250;

/** The playhead, shared by every timeline on show. */
export class Player {
  /** The step asked for. */
  step: number;
  /** The time on the screen, which lags while steps load. Between two steps the agents are on their way. */
  time: number | null = null;
  playing = false;
  /** Steps a second. */
  speed = 5;
  /** Whether to keep up with a live run, whatever the speed. */
  following = false;
  readonly live: LiveTimeline | null;

  constructor(private readonly timelines: readonly Timeline[]) {
    this.live = timelines[0] instanceof LiveTimeline ? timelines[0] : null;
    this.step = this.firstStep;
    if (this.live !== null) this.toEnd();
  }

  get firstStep(): number {
    return Math.max(...this.timelines.map((timeline) => timeline.firstStep));
  }

  get lastStep(): number {
    return Math.min(...this.timelines.map((timeline) => timeline.lastStep));
  }

  get isMoving(): boolean {
    return this.playing || (this.time !== this.step && this.holds(this.step));
  }

  seek(step: number): void {
    this.step = this.clamped(Math.round(step));
    this.following = false;
    // Only a single step is animated.
    if (this.holds(this.step) && (this.playing || Math.abs(this.step - (this.time ?? 0)) > 1.5)) this.time = this.step;
  }

  pauseAt(step: number): void {
    this.playing = false;
    this.seek(step);
  }

  toggle(): void {
    if (!this.playing && this.step === this.lastStep) {
      if (this.live?.status === 'live') this.following = true;
      else this.seek(this.firstStep);
    } else this.following = false;
    this.playing = !this.playing;
  }

  toEnd(): void {
    this.pauseAt(this.lastStep);
    this.following = this.live?.status === 'live';
    this.playing = this.following;
  }

  changeSpeed(notches: number): void {
    this.speed = SPEEDS[SPEEDS.indexOf(this.speed) + notches] ?? this.speed;
  }

  advance(elapsedMs: number): void {
    this.step = this.clamped(this.step);
    const { time, step } = this;
    if (!this.holds(step)) this.time = this.nearestHeld() ?? (time !== null && this.holds(time) ? time : null);
    else if (time === null || Math.abs(step - time) > 1.5 || !this.holds(time)) this.time = step;
    else if (this.playing) this.play(Math.min(time, step), elapsedMs);
    else if (time < step) this.time = Math.min(step, time + elapsedMs / SINGLE_STEP_MS);
    else this.time = Math.max(step, time - elapsedMs / SINGLE_STEP_MS);
    for (const timeline of this.timelines) timeline.focusOn(this.step, this.playing);
  }

  private play(from: number, elapsedMs: number): void {
    const { live, lastStep } = this;
    // The further behind a live run, the faster.
    const stepsPerMs = live && this.following ? Math.max(1, lastStep - from) / live.stepMs : this.speed / 1000;
    const wanted = Math.min(lastStep, from + stepsPerMs * elapsedMs);
    while (this.step < wanted && this.holds(this.step + 1)) this.step++;
    this.time = Math.min(wanted, this.step);
    if (this.time < lastStep) return;
    this.following = live?.status === 'live';
    this.playing = this.following;
  }

  /** While a seek loads, its progress is shown: that is what makes scrubbing continuous. */
  private nearestHeld(): number | null {
    const reach = Math.min(NEAR_STEPS, Math.abs(this.step - (this.time ?? Number.NEGATIVE_INFINITY)));
    for (let back = 1; back < reach; back++) if (this.holds(this.step - back)) return this.step - back;
    return null;
  }

  private holds(time: number): boolean {
    return this.timelines.every((timeline) => timeline.at(Math.ceil(time)) !== undefined);
  }

  private clamped(step: number): number {
    return Math.max(this.firstStep, Math.min(this.lastStep, step));
  }
}
