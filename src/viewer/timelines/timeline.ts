import type { SimulationEvent } from '../../events/events.js';
import type { State } from '../../events/state.js';
import type { LogHeader } from '../../replay/log-types.js';
import { Findings } from '../findings.js';

/** How many steps trails, agents' colours and measured overlays look back. */
export const RECENT_STEPS = 30;

/** A state and the events that led to it, which a snapshot does not know. */
export interface Moment {
  readonly state: State;
  readonly events: readonly SimulationEvent[] | null;
}

export interface TimelineListener {
  changed(): void;
  failed(message: string): void;
}

/** The steps of one run that are at hand. States never change, so stepping back is a look-up. */
export abstract class Timeline {
  readonly findings = new Findings();
  protected readonly moments = new Map<number, Moment>();
  protected readonly capacity: number;

  constructor(
    readonly name: string,
    readonly header: LogHeader,
    public firstStep: number,
    public lastStep: number,
  ) {
    this.capacity = Math.max(3 * RECENT_STEPS, Math.min(2000, Math.floor(3e6 / header.instance.starts.length)));
  }

  /** Asks for the steps around this one. The listener hears as they arrive. */
  abstract focusOn(step: number, playing: boolean): void;

  abstract close(): void;

  at(step: number): Moment | undefined {
    return this.moments.get(step);
  }

  /** The unbroken run of states at hand that ends at `step`, oldest first. */
  recent(step: number): State[] {
    const states: State[] = [];
    for (let at = step; at >= step - RECENT_STEPS && this.moments.has(at); at--) {
      states.push((this.moments.get(at) as Moment).state);
    }
    return states.reverse();
  }
}
