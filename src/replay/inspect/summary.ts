import { coordinatesOf, type Point } from '../../domain/grid.js';
import { highest } from '../../domain/ranking.js';
import type { RunStatus } from '../../domain/settings.js';
import { type Health, HealthWatch } from '../../events/folds/health.js';
import { JamWatch } from '../../events/folds/jams.js';
import type { Jam } from '../../events/folds/knot.js';
import type { State } from '../../events/state.js';
import { floorOfLog } from '../log-floor.js';
import type { LogReader } from '../log-reader.js';
import { type Bound, NoTrafficBound } from './bound.js';
import { type Standstill, Standstills } from './standstills.js';
import { type StepRange, type StepScene, stateBefore, walkLog } from './walk.js';

export interface Period {
  readonly firstStep: number;
  readonly lastStep: number;
  readonly throughput: number;
}

export interface Summary extends Health {
  readonly instance: string;
  /** Null for an imported solution. */
  readonly planner: string | null;
  readonly agents: number;
  readonly fromStep: number;
  readonly steps: number;
  readonly status: RunStatus | null;
  readonly tasksFinished: number;
  readonly throughput: number;
  readonly rejectedSteps: number;
  readonly bound: Bound | null;
  readonly periods: readonly Period[];
  readonly lostSteps: number;
  readonly parkedSteps: number;
  /** False on a vast floor, where lost time goes by Manhattan distances. */
  readonly lostStepsExact: boolean;
  /** The worst of the `jamCount`, worst first. */
  readonly jams: readonly Jam[];
  readonly jamCount: number;
  readonly costliestCells: readonly { readonly cell: Point; readonly lostSteps: number }[];
  /** By the steps that agents with a task spent waiting there. */
  readonly congestedCells: readonly { readonly cell: Point; readonly waits: number }[];
  readonly stuckAgents: readonly Standstill[];
  readonly damage: string | null;
}

const PERIODS = 10;
const LISTED = 5;

export async function summarise(
  log: LogReader,
  range: StepRange = {},
  floor = floorOfLog(log.header),
): Promise<Summary> {
  const { instance, source } = log.header;
  const { grid } = instance;
  const initial = await stateBefore(log, range);
  const bound = new NoTrafficBound(instance, floor, initial);
  const standstills = new Standstills(grid, initial);
  const health = new HealthWatch(grid, initial, source.kind === 'run' && source.settings.allowStarvation);
  const jams = new JamWatch(floor, initial);
  const lastStep = Math.min(log.lastStep, range.to ?? log.lastStep);
  const periodSteps = Math.max(1, Math.ceil((lastStep - initial.step) / PERIODS));
  const marks: Pick<State, 'step' | 'tasksFinished'>[] = [initial];
  const visit = (scene: StepScene): void => {
    const frame = { events: scene.events, state: scene.after };
    const { step, tasksFinished } = scene.after;
    if ((step - initial.step) % periodSteps === 0) marks.push({ step, tasksFinished });
    health.observe(frame);
    jams.observe(frame);
    bound.observe(scene);
    standstills.observe(scene);
  };
  const { state, damage } = await walkLog(log, visit, initial.step, range.to);
  jams.endPeriod();
  // A branch's totals carry on from its parent's, but a range that was asked for stands alone.
  const base = range.from === undefined ? { step: 0, tasksFinished: 0, rejectedSteps: 0 } : initial;
  const tasksFinished = state.tasksFinished - base.tasksFinished;
  if (marks.at(-1)?.step !== state.step) marks.push(state);

  return {
    instance: instance.name,
    planner: source.kind === 'run' ? source.settings.planner : null,
    agents: initial.x.length,
    fromStep: initial.step,
    steps: state.step,
    status: log.outcome?.status ?? null,
    tasksFinished,
    throughput: tasksFinished / Math.max(1, state.step - base.step),
    ...health.report(),
    rejectedSteps: state.rejectedSteps - base.rejectedSteps,
    bound: bound.upTo(state),
    periods: marks.slice(1).map(({ step, tasksFinished }, index) => ({
      firstStep: marks[index].step + 1,
      lastStep: step,
      throughput: (tasksFinished - marks[index].tasksFinished) / (step - marks[index].step),
    })),
    lostSteps: jams.lostSteps,
    parkedSteps: jams.parkedSteps,
    lostStepsExact: floor.distances === floor.lengths,
    jams: jams.jams(),
    jamCount: jams.count,
    costliestCells: highest(jams.lostByCell, LISTED, 1).map((cell) => ({
      cell: coordinatesOf(grid, cell),
      lostSteps: jams.lostByCell[cell],
    })),
    congestedCells: highest(standstills.waits, LISTED, 1).map((cell) => ({
      cell: coordinatesOf(grid, cell),
      waits: standstills.waits[cell],
    })),
    stuckAgents: standstills.longest(LISTED),
    damage,
  };
}
