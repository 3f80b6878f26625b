import type { Grid } from '../domain/grid.js';
import { JamWatch } from '../events/folds/jams.js';
import type { Jam } from '../events/folds/knot.js';
import type { Stall } from '../events/folds/stalls.js';
import { countEntries } from '../events/folds/traffic.js';
import type { Frame, State } from '../events/state.js';
import { floorOfLog } from '../replay/log-floor.js';
import type { LogHeader } from '../replay/log-types.js';

/** Both are included. */
export type Steps = readonly [first: number, last: number];

/** What the page shows of many steps at once. It is plain enough to come from a worker or a server. */
export interface Analysis {
  readonly steps: Steps;
  readonly stall: Stall | null;
  /** The worst of the `jamCount`, worst first. */
  readonly jams: readonly Jam[];
  readonly jamCount: number;
  /** By cell: the steps lost there, and the agents that entered it. */
  readonly lost: ArrayLike<number>;
  readonly traffic: ArrayLike<number>;
}

/** The folds behind an `Analysis`, fed by a log's reader or by a live run's server. */
export class Analyst {
  readonly jams: JamWatch;
  private readonly grid: Grid;
  private readonly traffic: Float64Array;
  private readonly firstStep: number;

  constructor(
    header: LogHeader,
    private latest: State,
  ) {
    this.grid = header.instance.grid;
    this.jams = new JamWatch(floorOfLog(header), latest);
    this.traffic = new Float64Array(this.grid.blocked.length);
    this.firstStep = latest.step + 1;
  }

  observe(frame: Frame): void {
    this.jams.observe(frame);
    countEntries(this.grid, this.latest, frame.state, this.traffic);
    this.latest = frame.state;
  }

  skipTo(state: State): void {
    this.jams.skipTo(state);
    this.latest = state;
  }

  report(stall: Stall | null): Analysis {
    const { jams, traffic } = this;
    jams.settle();
    const steps = [this.firstStep, this.latest.step] as const;
    return { steps, stall, jams: jams.jams(), jamCount: jams.count, lost: jams.lostByCell, traffic };
  }
}
